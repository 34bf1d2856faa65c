package affected

import (
	"maps"
	"path/filepath"
	"slices"

	"buildflagsd/internal/base/mapdiff"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/replay"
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
	for _, path := range mapdiff.Keys(was, now) {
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
			choices[replay.DirectivesVariable] += line.Code + " "
		}
	}
	return choices
}

// of returns the edits of the dialogs in one directory.
func (d dialogEdits) of(name string) (differences []Difference, files []string) {
	for _, e := range d[name] {
		for _, difference := range e.differences {
			difference.Place = e.path
			differences = append(differences, difference)
		}
		files = append(files, e.path)
	}
	return differences, files
}

// EditedDialogs returns the names of the directories in which a dialog has changed, such as www_firefox.
func (c *Comparison) EditedDialogs() []string { return slices.Collect(maps.Keys(c.dialogs)) }
