package affected

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/realmake"
)

// A Difference is one variable's old and new value; nil is undefined.
type Difference struct {
	Name     string
	Old, New *string
	Note     string // Why it counts, where that is not plain.
}

func (d Difference) equal(other Difference) bool {
	return d.Name == other.Name && equal(d.Old, other.Old) && equal(d.New, other.New)
}

// A start is what make has defined before it reads the config.
type start struct {
	bmake    realmake.Make
	preamble string
	globals  map[string]string
}

// An evaluator compares two residues. It starts both from nothing, and also
// from the system's values, which tell CFLAGS=-g from CFLAGS+=-g. Those are
// read once, since sys.mk can cost ten times what the config does.
type evaluator struct {
	bare, system start
	// local reads the system's files anew in each directory. It is for the
	// variables of a make.conf that has conditions on the directory.
	local      start
	localNames map[string]bool
}

func newEvaluator(bmake realmake.Make, dir string) (*evaluator, error) {
	bare, bareErr := bmake.Globals(dir, nil)
	withSystem := bmake.WithSystemFiles(dir)
	system, err := withSystem.Globals(dir, nil)
	if err := errors.Join(bareErr, err); err != nil {
		return nil, err
	}
	var preamble strings.Builder
	for name, value := range system {
		if _, builtIn := bare[name]; !builtIn && name[0] != '.' && maketext.IsPlain(name) && !strings.HasSuffix(value, `\`) {
			preamble.WriteString(name + " =" + strings.ReplaceAll(value, "#", `\#`) + "\n")
		}
	}
	e := &evaluator{bare: start{bmake: bmake, globals: bare}, local: start{bmake: withSystem, globals: system}}
	e.system = start{bmake: bmake, preamble: preamble.String()}
	if e.system.globals, err = bmake.Globals(dir, []byte(e.system.preamble)); err != nil {
		return nil, err
	}
	e.localNames, err = namesSetByDirectory(withSystem, dir)
	return e, err
}

var assignedName = lazy.Regexp(`(?m)^\s*([\w.]+)\s*[+?:!]?=`)

func namesSetByDirectory(bmake realmake.Make, dir string) (map[string]bool, error) {
	read, err := bmake.Expand(dir, nil, "${.MAKE.MAKEFILES:M*.conf}")
	if err != nil {
		return nil, err
	}
	names := map[string]bool{}
	for path := range strings.FieldsSeq(read[0]) {
		if text, _ := os.ReadFile(path); bytes.Contains(text, []byte("CURDIR")) || realmake.AsksForPkgsrc(text) {
			for _, match := range assignedName().FindAllSubmatch(text, -1) {
				names[string(match[1])] = true
			}
		}
	}
	return names, nil
}

var word = lazy.Regexp(`[\w.]+`)

// mentions reports whether either side of c holds one of the names.
func mentions[V comparable](c comparison, names map[string]V) bool {
	return len(names) > 0 && slices.ContainsFunc(word().FindAllString(c.before+c.after, -1), func(name string) bool {
		_, found := names[name]
		return found
	})
}

func (e *evaluator) compare(c comparison) ([]Difference, error) {
	if c.local {
		return e.local.compare(c.dir, c.before, c.after)
	}
	differences, err := e.bare.compare(c.dir, c.before, c.after)
	if len(differences) == 0 && mentions(c, e.system.globals) {
		return e.system.compare(c.dir, c.before, c.after)
	}
	return differences, err
}

func (from start) compare(dir, before, after string) ([]Difference, error) {
	before, after = from.preamble+before, from.preamble+after
	was, err := from.bmake.Globals(dir, []byte(before))
	if err != nil {
		return nil, err
	}
	now, err := from.bmake.Globals(dir, []byte(after))
	if err != nil {
		return nil, err
	}
	all := maps.Clone(was)
	maps.Copy(all, now)
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(all)), func(name string) bool {
		untouched := func(globals map[string]string) bool { return equal(lookup(globals, name), lookup(from.globals, name)) }
		return untouched(was) && untouched(now)
	})
	if err := errors.Join(from.expand(dir, before, was, names), from.expand(dir, after, now, names)); err != nil {
		return nil, err
	}
	var differences []Difference
	for _, name := range names {
		if d := (Difference{Name: name, Old: lookup(was, name), New: lookup(now, name)}); !equal(d.Old, d.New) {
			differences = append(differences, d)
		}
	}
	return differences, nil
}

// expand replaces the named values by their expansions. A value that waits for
// a variable of the port, such as ${PORTNAME}, keeps its text as well.
func (from start) expand(dir, text string, globals map[string]string, names []string) error {
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.Contains(globals[name], "$") })
	if len(names) == 0 {
		return nil
	}
	var expressions []string
	for _, name := range names {
		expressions = append(expressions, "${"+maketext.Literal(name)+"}")
	}
	values, err := from.bmake.Expand(dir, []byte(text), expressions...)
	for i := range values {
		if text, waits := unresolved(names[i], globals, map[string]bool{}); waits {
			values[i] += " (from " + text + ")"
		}
	}
	for i, value := range values {
		globals[names[i]] = value
	}
	return err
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
			if waits = true; inner != "" {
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
	if value = strings.TrimSpace(value); !strings.ContainsAny(value, `"'\`) {
		value = strings.Join(strings.Fields(value), " ")
	}
	return &value
}

func equal(a, b *string) bool { return a == b || a != nil && b != nil && *a == *b }
