package lint

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/spelling"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/source"
)

// missingPatches finds a misspelt path in EXTRA_PATCHES. The framework would build without that patch.
func (c *checker) missingPatches() {
	for _, s := range c.statementsForPorts() {
		if s.Name != buildsettings.PatchesVariable || c.Builder != NoBuilder { // A builder has files of its own.
			continue
		}
		for word := range strings.FieldsSeq(c.expandedInItsPort(s)) {
			path := buildsettings.PatchPath(word)
			if filepath.IsAbs(path) && !maketext.HasExpression(path) && !source.StatOf(path).Exists() {
				c.warn(s.Pos, "there is no patch "+path, patchFix(path))
			}
		}
	}
}

// expandedInItsPort returns the value as it stands, unless make may be asked and the line is about a few ports.
func (c *checker) expandedInItsPort(s statement) string {
	if !maketext.HasExpression(s.Value) || !c.isToCheck(s.Pos) || !c.offers(realPorts) || len(c.askedSubjects(s)) == 0 {
		return s.Value
	}
	asker, err := c.under(c.nodes)
	if err != nil {
		return s.Value
	}
	defer asker.Close()
	values, err := asker.Port(c.askedSubjects(s)[0]).Expand(s.Value, "${"+s.Name+"}")
	if err != nil {
		return s.Value
	}
	isTaken := func(word string) bool { return slices.Contains(strings.Fields(values[1]), word) }
	return strings.Join(slices.DeleteFunc(strings.Fields(values[0]), func(word string) bool { return !isTaken(word) }), " ")
}

func patchFix(path string) string {
	var names []string
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if near := spelling.Near(filepath.Base(path), slices.Values(names)); near != "" {
		return "write " + filepath.Join(filepath.Dir(path), near)
	}
	return "mend the path, or remove it"
}
