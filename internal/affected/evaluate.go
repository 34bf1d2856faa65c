package affected

import (
	"errors"
	"maps"
	"os"
	"slices"
	"strings"

	"buildflagsd/internal/lazy"
	"buildflagsd/internal/maketext"
	"buildflagsd/internal/realmake"
)

// A Difference is one variable's old and new value; nil is undefined.
type Difference struct {
	Name     string
	Old, New *string
}

// A start is what make has defined before it reads the config.
type start struct {
	preamble string
	globals  map[string]string
}

// An evaluator compares two residues. It starts both from nothing, and also
// from the system's values, which tell CFLAGS=-g from CFLAGS+=-g. Those are
// read once, since sys.mk can cost ten times what the config does.
type evaluator struct {
	bmake        realmake.Make
	bare, system start
}

func newEvaluator(bmake realmake.Make, dir string) (*evaluator, error) {
	bare, bareErr := bmake.Globals(dir, nil)
	system, err := bmake.WithSystemFiles(dir).Globals(dir, nil)
	if err := errors.Join(bareErr, err); err != nil {
		return nil, err
	}
	var preamble strings.Builder
	for name, value := range system {
		if _, builtIn := bare[name]; !builtIn && name[0] != '.' && maketext.IsPlain(name) && !strings.HasSuffix(value, `\`) {
			preamble.WriteString(name + " =" + strings.ReplaceAll(value, "#", `\#`) + "\n")
		}
	}
	system, err = bmake.Globals(dir, []byte(preamble.String()))
	return &evaluator{bmake: bmake, bare: start{globals: bare}, system: start{preamble.String(), system}}, err
}

var word = lazy.Regexp(`[\w.]+`)

func (e *evaluator) compare(dir, before, after string) ([]Difference, error) {
	differences, err := e.compareFrom(e.bare, dir, before, after)
	usesSystem := slices.ContainsFunc(word().FindAllString(before+after, -1), func(name string) bool {
		_, set := e.system.globals[name]
		return set
	})
	if len(differences) == 0 && usesSystem {
		return e.compareFrom(e.system, dir, before, after)
	}
	return differences, err
}

func (e *evaluator) compareFrom(from start, dir, before, after string) ([]Difference, error) {
	before, after = from.preamble+before, from.preamble+after
	was, err := e.bmake.Globals(dir, []byte(before))
	if err != nil {
		return nil, err
	}
	now, err := e.bmake.Globals(dir, []byte(after))
	if err != nil {
		return nil, err
	}
	all := maps.Clone(was)
	maps.Copy(all, now)
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(all)), func(name string) bool {
		untouched := func(globals map[string]string) bool { return equal(lookup(globals, name), lookup(from.globals, name)) }
		return untouched(was) && untouched(now)
	})
	if err := errors.Join(e.expand(dir, before, was, names), e.expand(dir, after, now, names)); err != nil {
		return nil, err
	}
	var differences []Difference
	for _, name := range names {
		if d := (Difference{name, lookup(was, name), lookup(now, name)}); !equal(d.Old, d.New) {
			differences = append(differences, d)
		}
	}
	return differences, nil
}

// expand replaces the named values by their expansions. A value that waits for
// a variable of the port, such as ${PORTNAME}, keeps its text as well.
func (e *evaluator) expand(dir, text string, globals map[string]string, names []string) error {
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.Contains(globals[name], "$") })
	if len(names) == 0 {
		return nil
	}
	var expressions []string
	for _, name := range names {
		expressions = append(expressions, "${"+maketext.Literal(name)+"}")
	}
	values, err := e.bmake.Expand(dir, []byte(text), expressions...)
	for i, value := range values {
		waits := slices.ContainsFunc(maketext.References(globals[names[i]]), func(name string) bool {
			_, inEnvironment := os.LookupEnv(name)
			return name != "" && name[0] != '.' && !strings.Contains(name, "$") && lookup(globals, name) == nil && !inEnvironment
		})
		if waits {
			value += " (from " + globals[names[i]] + ")"
		}
		globals[names[i]] = value
	}
	return err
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
