package ports

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"buildflagsd/internal/base/lazy"
)

// A Vocabulary is the names in some makefiles. It is learnt from their text, and nothing is run.
type Vocabulary struct {
	Used       map[string]bool // Outside comments.
	Documented map[string]bool // At the start of a comment.
	Assigned   map[string]bool
}

// Knows reports whether the name stands anywhere.
func (v Vocabulary) Knows(name string) bool { return v.Used[name] || v.Documented[name] }

// Learn reads files, and the .mk files in and below directories.
func Learn(paths ...string) Vocabulary {
	v := Vocabulary{Used: map[string]bool{}, Documented: map[string]bool{}, Assigned: map[string]bool{}}
	for _, top := range paths {
		top, _ = filepath.EvalSymlinks(top)
		filepath.WalkDir(top, func(path string, entry fs.DirEntry, err error) error {
			isMakefile := path == top || strings.HasSuffix(path, ".mk")
			if err == nil && !entry.IsDir() && isMakefile {
				text, _ := os.ReadFile(path)
				v.add(string(text))
			}
			return nil // What cannot be read teaches nothing.
		})
	}
	return v
}

func (v Vocabulary) add(text string) {
	for line := range strings.Lines(text) {
		code, comment, _ := strings.Cut(line, "#")
		for word := range strings.FieldsFuncSeq(code, isNotInAWord) {
			v.Used[word] = true
		}
		for word := range strings.FieldsFuncSeq(comment, isNotInAWord) {
			v.Documented[word] = true
			break
		}
		if name, found := assignedName(code); found {
			v.Assigned[name] = true
		}
	}
}

// assignedName returns CFLAGS for "CFLAGS+= -O2". It passes over a name that is put together, such as ${opt}_DESC.
func assignedName(code string) (name string, found bool) {
	name, _, found = strings.Cut(code, "=")
	name = strings.TrimSpace(strings.TrimRight(name, "+?:!"))
	return name, found && !strings.ContainsAny(name, " \t$")
}

// Words returns the runs of letters, digits and underscores in text.
func Words(text string) []string { return strings.FieldsFunc(text, isNotInAWord) }

func isNotInAWord(r rune) bool {
	return r != '_' && (r < '0' || r > '9') && (r < 'a' || r > 'z') && (r < 'A' || r > 'Z')
}

// FrameworkWords learns the names of a tree's framework.
func FrameworkWords(tree string) Vocabulary {
	if tree == "" {
		return Learn()
	}
	return Learn(filepath.Join(tree, "Mk"), filepath.Join(tree, "mk"))
}

var perPortOptions = lazy.Regexp(`^([a-z][\w.+-]*)_(SET|UNSET)(_FORCE)?$`)

// OptionsOwner returns lang_python39 for lang_python39_SET and its kin, and "" for any other variable.
func OptionsOwner(variable string) string {
	if match := perPortOptions().FindStringSubmatch(variable); match != nil {
		return match[1]
	}
	return ""
}

var perPortVariable = lazy.Regexp(`^([a-z][\w.+-]*_[\w.+-]+?)_(VARS|(UN)?SET(_FORCE)?)$`)

// Addressee is OptionsOwner, and also knows lang_python39_VARS. The framework reads these only in that port.
func Addressee(variable string) string {
	if match := perPortVariable().FindStringSubmatch(variable); match != nil {
		return match[1]
	}
	return ""
}

// OptionsName returns what a port's own variables begin with, in any flavor, unless its Makefile says otherwise.
func OptionsName(origin string) string { return strings.Replace(WithoutFlavor(origin), "/", "_", 1) }

// OriginOf is the reverse of OptionsName.
func OriginOf(optionsName string) string { return strings.Replace(optionsName, "_", "/", 1) }

var sharedOptionList = lazy.Regexp(`^OPTIONS_(UN)?SET(_FORCE)?$`)

// IsOptionList reports whether a variable switches options, of all ports or of one.
func IsOptionList(variable string) bool {
	return sharedOptionList().MatchString(variable) || OptionsOwner(variable) != ""
}

// Owner returns the port of a tree that a variable such as lang_python39_VARS is named after, or "".
// A port's name may have underscores too, so the longest name is tried first.
func (t Tree) Owner(variable string) (origin string) {
	if t.Dir == "" {
		return ""
	}
	for name := variable; strings.Contains(name, "_"); {
		name = name[:strings.LastIndex(name, "_")]
		origin := OriginOf(name)
		if strings.Contains(origin, "/") && t.IsPort(origin) {
			return origin
		}
	}
	return ""
}
