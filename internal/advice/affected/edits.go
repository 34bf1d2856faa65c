package affected

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/mapdiff"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// An edit is the lines that only one version of a file has.
type edit struct{ path, lines string }

// editsBetween returns an edit for each file that differs, in name order.
func editsBetween(old, present []source.File) []edit {
	was, now := byPath(old), byPath(present)
	var edits []edit
	for _, path := range mapdiff.Keys(was, now) {
		count := map[string]int{}
		for line := range strings.Lines(was[path]) {
			count[line]--
		}
		for line := range strings.Lines(now[path]) {
			count[line]++
		}
		maps.DeleteFunc(count, func(_ string, n int) bool { return n == 0 })
		edits = append(edits, edit{path, strings.Join(slices.Collect(maps.Keys(count)), "\n")})
	}
	return edits
}

func byPath(files []source.File) map[string]string {
	data := map[string]string{}
	for _, file := range files {
		if file.Data != "" {
			data[file.Path] = file.Data
		}
	}
	return data
}

// filesBehind returns the edited files that speak of a difference, or else all of them.
func filesBehind(edits []edit, differences []Difference) []string {
	var all, speaking []string
	for _, d := range differences {
		if d.Patch != "" {
			speaking = append(speaking, d.Patch)
		}
	}
	for _, e := range edits {
		all = append(all, e.path)
		if slices.ContainsFunc(differences, func(d Difference) bool { return strings.Contains(e.lines, d.Name) }) {
			speaking = append(speaking, e.path)
		}
	}
	if speaking == nil && len(differences) > 0 {
		return all
	}
	return speaking
}

// EditedFiles returns the makefiles that differ between the sides.
func (c *Comparison) EditedFiles() (paths []string) {
	for _, e := range c.edits {
		paths = append(paths, e.path)
	}
	return paths
}

// An assignment is a line that sets or undefines a variable.
type assignment struct {
	file string
	line int
	text string
}

func (a assignment) String() string { return fmt.Sprintf("%s:%d", filepath.Base(a.file), a.line) }

// PlaceOf names the line through which a variable has changed for a port, as in buildflags.conf:12.
// Of several lines it takes one that has any of the words. It returns "" if no line sets the variable by that name.
// It is for one goroutine.
func (c *Comparison) PlaceOf(variable, origin string, words ...string) string {
	dir := c.directories.asMakeSees(c.Tree.PortDir(origin))
	was := assignmentsTo(variable, c.Before.pruner.For(dir).Nodes, c.Old.PlainMakefiles())
	now := assignmentsTo(variable, c.After.pruner.For(dir).Nodes, c.New.PlainMakefiles())
	wasWith, nowWith := having(words, was), having(words, now)
	if len(wasWith) != len(nowWith) {
		was, now = wasWith, nowWith
	}
	if added, found := lastMissingFrom(was, now); found {
		return added.String()
	}
	if removed, found := lastMissingFrom(now, was); found {
		return "removed from " + filepath.Base(removed.file)
	}
	if len(now) > 0 {
		return now[len(now)-1].String() // Its value or its condition refers to what was edited.
	}
	return ""
}

func having(words []string, assignments []assignment) (found []assignment) {
	for _, a := range assignments {
		value := strings.Fields(strings.TrimLeft(a.text, "+?:!="))
		if slices.ContainsFunc(words, func(word string) bool { return slices.Contains(value, word) }) {
			found = append(found, a)
		}
	}
	return found
}

func assignmentsTo(variable string, config []translate.Node, makefiles []source.File) (all []assignment) {
	for _, file := range makefiles {
		if !strings.Contains(file.Data, variable) {
			continue
		}
		for _, line := range makeconf.Lines(file.Data) {
			if line.Variable == variable {
				all = append(all, assignment{file.Path, line.Number, line.Operator + line.Value})
			}
		}
	}
	for node := range translate.Walk(config) {
		if a, isAssign := node.(*translate.Assign); isAssign && a.Name == variable {
			all = append(all, assignment{a.File, a.Line, a.Operator + a.Value})
		} else if slices.Contains(translate.Undefines(node), variable) {
			all = append(all, assignment{node.Position().File, node.Position().Line, ""})
		}
	}
	return all
}

// lastMissingFrom returns the last of the assignments that has no twin among the others.
func lastMissingFrom(others, assignments []assignment) (last assignment, found bool) {
	twins := map[string]int{}
	for _, other := range others {
		twins[other.text]++
	}
	for _, a := range assignments {
		if twins[a.text] == 0 {
			last, found = a, true
		} else {
			twins[a.text]--
		}
	}
	return last, found
}
