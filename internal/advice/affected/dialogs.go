package affected

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
)

// A dialogEdit is what has changed in a file that make config saves.
type dialogEdit struct {
	path        string
	differences []Difference
}

// dialogEdits are kept under the names of their directories, such as www_firefox.
type dialogEdits map[string][]dialogEdit

func dialogEditsBetween(old, present []source.File) dialogEdits {
	edits, was, now := dialogEdits{}, byPath(old), byPath(present)
	for _, path := range differingKeys(was, now) {
		if differences := differencesOf(choicesIn(was[path]), choicesIn(now[path])); differences != nil {
			name := filepath.Base(filepath.Dir(path))
			edits[name] = append(edits[name], dialogEdit{path, differences})
		}
	}
	return edits
}

// choicesIn leaves out the dialog's notes to itself, whose names begin with an underscore.
func choicesIn(text string) map[string]string {
	choices := map[string]string{}
	for _, line := range makeconf.Lines(text) {
		if line.Variable != "" && line.Variable[0] != '_' {
			choices[line.Variable] += line.Value + " "
		} else if line.Variable == "" && line.Kind != makeconf.Comment {
			choices[directivesVariable] += line.Code + " "
		}
	}
	return choices
}

// of returns the edits of the dialogs in one directory.
func (d dialogEdits) of(name string) (differences []Difference, files []string) {
	for _, e := range d[name] {
		differences, files = append(differences, e.differences...), append(files, e.path)
	}
	return differences, files
}

var borrowsADialog = lazy.Regexp(`OPTIONS_NAME|OPTIONS_FILE|MASTERDIR|include\s*"`)

// mayConcern returns a test for the ports that may read an edited dialog which is not named after them.
func (d dialogEdits) mayConcern(tree string) func(origin string) bool {
	hasStray := slices.ContainsFunc(slices.Collect(maps.Keys(d)), func(name string) bool { return !ports.IsPort(tree, ports.OriginOf(name)) })
	return func(origin string) bool {
		if len(d) == 0 || hasStray {
			return hasStray
		}
		makefile, _ := os.ReadFile(ports.Dir(tree, origin) + "/Makefile")
		return borrowsADialog().Match(makefile)
	}
}

func withoutFlavor(origin string) string {
	port, _, _ := strings.Cut(origin, "@")
	return port
}
