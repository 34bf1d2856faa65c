package ports

import (
	"os"
	"path/filepath"
	"strings"

	"buildflagsd/internal/base/lazy"
)

var (
	quotedInclude = lazy.Regexp(`(?m)^\.\s*[sd-]?include\s*["<]([^">]*[/$][^">]*|[^">]+")`)
	masterDir     = lazy.Regexp(`(?m)^MASTERDIR\s*[?:]?=\s*(\S+)`)
	anyExpression = lazy.Regexp(`\$\{[^{}]*\}`)
)

// MakefileText returns the text of a port's Makefile with all that it may include, but not the framework.
// It runs nothing, and reports whether it could tell which files those are.
func MakefileText(tree, origin string) (text string, isWhole bool) {
	dir := Dir(tree, origin)
	variables := []string{
		"${.CURDIR}", dir,
		"${.CURDIR:H}", filepath.Dir(dir),
		"${.CURDIR:H:H}", tree,
		"${PORTSDIR}", tree,
	}
	master := dir
	isWhole = true
	seen := map[string]bool{}
	for pending := []string{dir + "/Makefile", dir + "/Makefile.local", filepath.Dir(dir) + "/Makefile.inc"}; len(pending) > 0; pending = pending[1:] {
		path := pending[0]
		if seen[path] || strings.HasPrefix(path, tree+"/Mk/") {
			continue
		}
		seen[path] = true
		content, _ := os.ReadFile(path)
		text += string(content) + "\n"

		if match := masterDir().FindSubmatch(content); match != nil && master == dir {
			master = strings.NewReplacer(variables...).Replace(string(match[1]))
		}
		expand := strings.NewReplacer(append(variables, "${MASTERDIR}", master, "${.PARSEDIR}", filepath.Dir(path))...)
		for _, match := range quotedInclude().FindAllSubmatch(content, -1) {
			written := expand.Replace(strings.TrimSuffix(string(match[1]), `"`))
			pattern := anyExpression().ReplaceAllString(written, "*")
			if strings.HasPrefix(pattern, "*") || strings.Contains(pattern, "$") {
				isWhole = false
				continue
			}
			if !filepath.IsAbs(pattern) {
				pattern = filepath.Join(filepath.Dir(path), pattern)
			}
			found, _ := filepath.Glob(filepath.Clean(pattern))
			pending = append(pending, found...)
		}
	}
	return text, isWhole
}
