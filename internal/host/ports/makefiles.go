package ports

import (
	"os"
	"path/filepath"
	"strings"

	"buildflagsd/internal/base/lazy"
)

// MakefileText returns the text of a port's Makefile with all that it may include, but not the framework.
// It runs nothing, and reports whether it could tell which files those are.
func (t Tree) MakefileText(origin string) (text string, isWhole bool) {
	dir := t.PortDir(origin)
	r := makefileReader{tree: t.Dir, dir: dir, masterDir: dir, seen: map[string]bool{}}
	for _, path := range []string{dir + "/Makefile", dir + "/Makefile.local", filepath.Dir(dir) + "/Makefile.inc"} {
		r.read(path)
	}
	return r.text.String(), !r.isIncomplete
}

type makefileReader struct {
	tree, dir, masterDir string
	seen                 map[string]bool
	text                 strings.Builder
	isIncomplete         bool
}

var (
	// An include of <bsd.port.mk> is the system's, but one of <${PORTSDIR}/x> is not.
	ownInclude    = lazy.Regexp(`^\.\s*[sd-]?include\s*(?:"([^"]+)"|<([^>]*[/$][^>]*)>)`)
	anyExpression = lazy.Regexp(`\$\{[^{}]*\}`)
)

func (r *makefileReader) read(path string) {
	if r.seen[path] || strings.HasPrefix(path, r.tree+"/Mk/") {
		return
	}
	r.seen[path] = true
	content, _ := os.ReadFile(path)
	r.text.WriteString(string(content) + "\n")
	for line := range strings.Lines(string(content)) {
		if name, value, _ := strings.Cut(line, "="); strings.TrimRight(name, "?: \t") == "MASTERDIR" && r.masterDir == r.dir {
			r.masterDir = r.expand(strings.TrimSpace(value), path)
		} else if line[0] == '.' && strings.Contains(line, "include") {
			r.follow(line, path)
		}
	}
}

func (r *makefileReader) follow(line, from string) {
	match := ownInclude().FindStringSubmatch(line)
	if match == nil {
		return
	}
	pattern := anyExpression().ReplaceAllString(r.expand(match[1]+match[2], from), "*")
	// Makefile.${ARCH} is one of a few files, but an unknown directory could be any in the tree.
	if strings.HasPrefix(pattern, "*") || strings.Contains(filepath.Dir(pattern), "*") || strings.Contains(pattern, "$") {
		r.isIncomplete = true
		return
	}
	if !filepath.IsAbs(pattern) {
		pattern = filepath.Join(filepath.Dir(from), pattern)
	}
	found, _ := filepath.Glob(filepath.Clean(pattern))
	for _, path := range found {
		r.read(path)
	}
}

// expand knows the few variables by which ports name their files.
func (r *makefileReader) expand(text, from string) string {
	return strings.NewReplacer(
		"${.CURDIR}", r.dir,
		"${.CURDIR:H}", filepath.Dir(r.dir),
		"${.CURDIR:H:H}", filepath.Dir(filepath.Dir(r.dir)),
		"${PORTSDIR}", r.tree,
		"${MASTERDIR}", r.masterDir,
		"${FILESDIR}", r.masterDir+"/files",
		"${.PARSEDIR}", filepath.Dir(from),
	).Replace(text)
}
