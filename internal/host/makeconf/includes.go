package makeconf

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// An Include is a line that reads another makefile.
type Include struct {
	Path     string // As it is written. It is "" if the line is no include.
	Required bool   // Make stops if the file is missing.
	System   bool   // Make looks for it in share/mk.
}

var includeLine = lazy.Regexp(`^\.\s*([sd-]?)include\s*(?:"(.*)"|<(.*)>)`)

func includeIn(code string) Include {
	parts := includeLine().FindStringSubmatch(dotted(code))
	if parts == nil {
		return Include{}
	}
	return Include{Path: parts[2] + parts[3], Required: parts[1] == "", System: parts[3] != "" && parts[3][0] != '/'}
}

// Include takes the line apart.
func (l Line) Include() Include {
	if l.Kind != Directive && !l.IncludesLoader() {
		return Include{}
	}
	return includeIn(l.Dotted())
}

// Included is what some makefiles include, under whatever condition. It is learnt from their text, and nothing is run.
type Included struct {
	// Files are the user's own: not buildflags.mk, nor those of the system or of the tree's framework.
	Files []source.File
	// Unknown has the paths, as written, that only make could work out.
	Unknown []string

	tree   string
	values map[string][]string // Each that a variable is given somewhere.
}

// Follow reads all that files include, at any depth. With a tree, ${.CURDIR} stands for each of its ports.
// A file without a path is make text that stands nowhere.
func Follow(tree string, files ...source.File) (Included, error) {
	in := Included{tree: tree, values: map[string][]string{}}
	var failures error
	seen := map[string]bool{}
	for _, file := range files {
		seen[file.Path] = true
		in.learnValues(file.Data)
	}
	for files = slices.Clone(files); len(files) > 0; files = files[1:] {
		for _, path := range in.includedBy(files[0]) {
			if info, err := os.Stat(path); seen[path] || err != nil || !info.Mode().IsRegular() || !in.isUsers(path) {
				continue
			}
			file, err := source.Read(path)
			if seen[path], failures = true, errors.Join(failures, err); err == nil {
				in.learnValues(file.Data)
				in.Files, files = append(in.Files, file), append(files, file)
			}
		}
	}
	return in, failures
}

func (in *Included) learnValues(text string) {
	for _, line := range Lines(text) {
		if word, args := line.Directive(); word == "for" {
			name, list, _ := strings.Cut(args, " in ")
			in.values[strings.TrimSpace(name)] = append(in.values[strings.TrimSpace(name)], list)
		} else if line.Operator == "!=" {
			in.values[line.Variable] = append(in.values[line.Variable], "${:!command!}")
		} else if line.Variable != "" {
			in.values[line.Variable] = append(in.values[line.Variable], maketext.Unfold(line.Value))
		}
	}
}

func (in *Included) includedBy(file source.File) (paths []string) {
	if !strings.Contains(file.Data, "include") {
		return nil
	}
	for _, line := range Lines(Anchored(file)) {
		include := line.Include()
		if include.Path == "" || include.System || line.Kind == Loader {
			continue
		}
		found, known := in.Matches(include.Path, filepath.Dir(file.Path))
		if paths = append(paths, found...); !known && !slices.Contains(in.Unknown, include.Path) {
			in.Unknown = append(in.Unknown, include.Path)
		}
	}
	return paths
}

// Anchored returns a file's text with its own directory written out, so that a copy elsewhere says the same.
func Anchored(file source.File) string {
	if file.Path == "" {
		return file.Data
	}
	here := maketext.Apply(filepath.Dir(file.Path), "")
	return strings.NewReplacer("${.PARSEDIR}", here, "$(.PARSEDIR)", here, "${.PARSEDIR:", strings.TrimSuffix(here, "}")+":").Replace(file.Data)
}

// Matches returns the files that a path may name, and whether it can tell.
// Make looks for a relative one beside the file that names it, and then in its own directory.
func (in Included) Matches(path, beside string) (files []string, known bool) {
	known = true
	for _, pattern := range in.patterns(path, 0) {
		if strings.HasPrefix(pattern, "*") || strings.Trim(filepath.Base(pattern), "*?") == "" {
			known = false
			continue
		}
		dirs := []string{""}
		if !filepath.IsAbs(pattern) {
			dirs = append(in.ports(), maketext.EscapeGlob(beside))
		}
		for _, dir := range dirs {
			if full := filepath.Join(dir, pattern); filepath.IsAbs(full) {
				found, _ := filepath.Glob(full)
				files = append(files, found...)
			}
		}
	}
	return files, known
}

func (in Included) ports() []string {
	if in.tree == "" {
		return nil
	}
	return []string{maketext.EscapeGlob(source.Physical(in.tree)) + "/*/*"}
}

// anything stands for a value that is not known, such as the name or the origin of a port.
var anything = []string{"*", "*/*"}

// patterns returns a glob for each way in which text may expand.
func (in Included) patterns(text string, depth int) []string {
	const maxDepth, maxPatterns = 8, 1000
	all := []string{""}
	for _, piece := range maketext.Split(text) {
		choices := []string{maketext.EscapeGlob(piece.Text)}
		if piece.Expression {
			choices = in.choices(piece, depth)
		}
		if depth > maxDepth || len(all)*len(choices) > maxPatterns {
			return anything
		}
		var longer []string
		for _, start := range all {
			for _, choice := range choices {
				longer = append(longer, start+choice)
			}
		}
		all = longer
	}
	return all
}

var (
	onlyADefault = lazy.Regexp(`^(?::U((?:[^:\\]|\\.)*))?$`)
	escape       = lazy.Regexp(`\\(.)`)
)

func (in Included) choices(expression maketext.Piece, depth int) (choices []string) {
	name, modifiers := expression.Variable()
	otherwise := onlyADefault().FindStringSubmatch(modifiers)
	if name == ".CURDIR" && strings.HasSuffix(modifiers, ":T") {
		return []string{"?*"} // One name, and so no absolute path.
	} else if otherwise == nil {
		return anything
	} else if name == ".CURDIR" {
		choices = in.ports()
	} else if usual := map[string]string{"LOCALBASE": "/usr/local", "PORTSDIR": in.tree}[name]; usual != "" && os.Getenv(name) == "" {
		choices = []string{maketext.EscapeGlob(usual)}
	} else if value, isSet := os.LookupEnv(name); isSet {
		choices = []string{maketext.EscapeGlob(value)}
	}
	if modifiers != "" {
		choices = append(choices, in.patterns(escape().ReplaceAllString(otherwise[1], "$1"), depth+1)...)
	}
	for _, value := range in.values[name] {
		for _, pattern := range in.patterns(value, depth+1) {
			choices = append(choices, strings.Fields(pattern)...)
		}
	}
	if choices == nil {
		return anything
	}
	return choices
}

func (in Included) isUsers(path string) bool {
	others := realmake.SystemDirs()
	if in.tree != "" {
		others = append(others, filepath.Join(in.tree, "Mk"), filepath.Join(in.tree, "mk"))
	}
	return filepath.Base(path) != "buildflags.mk" &&
		!slices.ContainsFunc(others, func(dir string) bool { return strings.HasPrefix(source.Physical(path), source.Physical(dir)+"/") })
}
