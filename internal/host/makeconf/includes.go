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
	prefix, quoted, bracketed := parts[1], parts[2], parts[3]
	return Include{
		Path:     quoted + bracketed,
		Required: prefix == "",
		System:   bracketed != "" && bracketed[0] != '/',
	}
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
	values map[string][]string // By variable, every value that some line gives it.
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
	for queue := slices.Clone(files); len(queue) > 0; queue = queue[1:] {
		for _, path := range in.includedBy(queue[0]) {
			if seen[path] || !isRegular(path) || !in.isUsers(path) {
				continue
			}
			seen[path] = true
			file, err := source.Read(path)
			if err != nil {
				failures = errors.Join(failures, err)
				continue
			}
			in.learnValues(file.Data)
			in.Files = append(in.Files, file)
			queue = append(queue, file)
		}
	}
	return in, failures
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// learnValues notes what text assigns, since an included path may be made of that.
func (in *Included) learnValues(text string) {
	learn := func(name, value string) { in.values[name] = append(in.values[name], value) }
	for _, line := range Lines(text) {
		word, args := line.Directive()
		switch {
		case word == "for":
			name, list, _ := strings.Cut(args, " in ")
			learn(strings.TrimSpace(name), list)
		case line.Operator == "!=":
			learn(line.Variable, "${:!command!}") // An expression that may give anything.
		case line.Variable != "":
			learn(line.Variable, maketext.Unfold(line.Value))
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
		paths = append(paths, found...)
		if !known && !slices.Contains(in.Unknown, include.Path) {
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
	return strings.NewReplacer(
		"${.PARSEDIR}", here,
		"$(.PARSEDIR)", here,
		"${.PARSEDIR:", strings.TrimSuffix(here, "}")+":",
	).Replace(file.Data)
}

// isUsers reports whether a file is the user's own: not buildflags.mk, and neither the system's nor the framework's.
func (in Included) isUsers(path string) bool {
	if filepath.Base(path) == "buildflags.mk" {
		return false
	}
	others := realmake.SystemDirs()
	if in.tree != "" {
		others = append(others, filepath.Join(in.tree, "Mk"), filepath.Join(in.tree, "mk"))
	}
	physical := source.Physical(path)
	return !slices.ContainsFunc(others, func(dir string) bool { return strings.HasPrefix(physical, source.Physical(dir)+"/") })
}

// Words returns all that any line puts into a variable, also by way of one such as www_firefox_VARS.
func (in Included) Words(variable string) (words []string) {
	for name, values := range in.values {
		for _, word := range strings.Fields(strings.Join(values, " ")) {
			if name == variable {
				words = append(words, word)
			} else if inner, value, _ := strings.Cut(word, "="); strings.HasSuffix(name, "_VARS") && strings.TrimSuffix(inner, "+") == variable {
				words = append(words, strings.Trim(value, `"`))
			}
		}
	}
	return words
}
