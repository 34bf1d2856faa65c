package affected

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/mapdiff"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// differencesIn has make read both sides in one place.
func (c *Comparison) differencesIn(place realmake.Place) ([]Difference, error) {
	if !source.StatOf(place.Dir).Exists() {
		place.Dir, place.AsIf = "", cmp.Or(place.AsIf, place.Dir)
	}
	before := c.Before.asker.InDirectory(place, realmake.WithSystemFiles, nil)
	after := c.After.asker.InDirectory(place, realmake.WithSystemFiles, nil)
	system, systemErr := c.system()
	was, beforeErr := before.Read()
	now, afterErr := after.Read()
	if err := cmp.Or(systemErr, beforeErr, afterErr); err != nil {
		return nil, err
	}

	names := namesToCompare(system, was, now)
	old, beforeErr := valuesOf(names, was.Variables, system, before)
	present, afterErr := valuesOf(names, now.Variables, system, after)
	differences := differencesOf(old, present)
	for i, d := range differences {
		differences[i].NewText = now.Variables[d.Name]
	}
	return slices.Concat(differences, changedRules(was, now), c.changedPatches(now)), cmp.Or(beforeErr, afterErr)
}

// changedPatches returns a difference for each edited patch that the settings may name in a directory.
// Only the port can tell for sure, since a path may have its variables.
func (c *Comparison) changedPatches(now realmake.Reading) (differences []Difference) {
	for name, text := range now.Variables {
		isList := strings.HasSuffix(name, "_VARS") && strings.Contains(text, buildsettings.PatchesVariable)
		if name != buildsettings.PatchesVariable && !isList {
			continue
		}
		for _, path := range c.editedPatches {
			if strings.Contains(text, filepath.Base(path)) || strings.Contains(text, "$") {
				differences = append(differences, Difference{Name: name, Note: path + " has changed", Patch: path})
			}
		}
	}
	slices.SortFunc(differences, func(a, b Difference) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Patch, b.Patch)) })
	return differences
}

// namesToCompare returns the settings whose text was edited, and those that may refer to one of them.
func namesToCompare(system map[string]string, was, now realmake.Reading) (names []string) {
	edited := slices.DeleteFunc(mapdiff.Keys(was.Variables, now.Variables), isOurs)
	settings := slices.Concat(mapdiff.Keys(system, was.Variables), mapdiff.Keys(system, now.Variables))
	slices.Sort(settings)
	for _, name := range slices.DeleteFunc(slices.Compact(settings), isOurs) {
		if slices.Contains(edited, name) || now.MayReach([]string{now.Variables[name]}, edited) {
			names = append(names, name)
		}
	}
	return names
}

const exportedVariable = ".MAKE.EXPORTED"

// isOurs reports whether a variable differs between the sides through the way in which we ask.
func isOurs(name string) bool {
	return strings.HasPrefix(name, "BUILDFLAGS") || strings.HasPrefix(name, ".MAKE") && name != exportedVariable
}

// changedRules leaves .MAKEFLAGS to replay.DirectivesVariable, since buildflags.mk and the framework use that rule too.
func changedRules(was, now realmake.Reading) (differences []Difference) {
	for _, target := range mapdiff.Keys(was.Rules, now.Rules) {
		if target != ".MAKEFLAGS" && fold(was.Rules[target]) != fold(now.Rules[target]) {
			differences = append(differences, Difference{Name: target, Note: "this rule changes"})
		}
	}
	return differences
}

func differencesOf(was, now map[string]string) (differences []Difference) {
	for _, name := range mapdiff.Keys(was, now) {
		d := Difference{Name: name, Old: lookup(was, name), New: lookup(now, name)}
		if !mapdiff.Same(d.Old, d.New) {
			differences = append(differences, d)
		}
	}
	return differences
}

// valuesOf expands those of the names that are defined. A value that waits for
// a variable of the port, such as ${PORTNAME}, keeps its text as well.
func valuesOf(names []string, globals, system map[string]string, call realmake.Call) (map[string]string, error) {
	values := map[string]string{}
	var waiting, expressions []string
	for _, name := range names {
		if text, defined := globals[name]; strings.Contains(text, "$") {
			waiting = append(waiting, name)
			expressions = append(expressions, "${"+maketext.Literal(name)+"}")
		} else if defined {
			values[name] = text
		}
	}
	if waiting == nil {
		return values, nil
	}
	expanded, err := call.Expand(expressions...)
	for i, value := range expanded {
		// What sys.mk itself refers to is no variable of the port.
		passed := map[string]bool{}
		for _, name := range maketext.References(system[waiting[i]]) {
			passed[name] = true
		}
		if text, waits := unresolved(waiting[i], globals, passed); waits {
			value += " (from " + text + ")"
		}
		values[waiting[i]] = value
	}
	return values, err
}

// unresolved returns a variable's text and that of the variables through which
// it reaches one that is undefined, and reports whether it reaches any.
func unresolved(name string, globals map[string]string, seen map[string]bool) (text string, waits bool) {
	text, defined := globals[name]
	if _, inEnvironment := os.LookupEnv(name); !defined {
		return "", name != "" && name[0] != '.' && !inEnvironment
	}
	seen[name] = true
	for _, reference := range maketext.References(text) {
		if seen[reference] {
			continue
		}
		if inner, innerWaits := unresolved(reference, globals, seen); innerWaits {
			waits = true
			if inner != "" {
				text += ", " + reference + "=" + inner
			}
		}
	}
	return text, waits
}

func lookup(globals map[string]string, name string) *string {
	value, defined := globals[name]
	if !defined {
		return nil
	}
	// The spaces between words mean nothing, unless they may be quoted.
	value = strings.TrimSpace(value)
	if !strings.ContainsAny(value, `"'\`) {
		value = fold(value)
	}
	return &value
}

func fold(value string) string { return strings.Join(strings.Fields(value), " ") }
