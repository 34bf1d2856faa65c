package affected

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// An effect is how a variable of the config can reach a package.
type effect int

const (
	// none: it is about how a build is run.
	none effect = iota
	// throughFramework: only the ports framework reads it, so the port's rules show all that it does.
	throughFramework
	// untold: a script, or a makefile of the unpacked sources, may read it.
	untold
)

// No tree says which of its variables leave a package as it is, so this list is ours.
var inert = []string{
	"BATCH", "DISABLE_MAKE_JOBS", "DISABLE_VULNERABILITIES", "DISTDIR", "FETCH_ARGS", "FETCH_CMD", "FETCH_ENV", "FORCE_MAKE_JOBS",
	"MAKE_JOBS_NUMBER", "MAKE_JOBS_NUMBER_LIMIT", "MAKE_JOBS_UNSAFE", "MASTER_SITE_BACKUP", "MASTER_SITE_OVERRIDE", "PACKAGES", "THREADS",
}

var (
	// The framework puts these names together, so its text does not have them.
	choosesForPorts = lazy.Regexp(`^(DEFAULT_VERSIONS|WITH(OUT)?_\w+_PORTS)$`)
	// So does the base system with these.
	systemKnob = lazy.Regexp(`^(WITH|WITHOUT|MK|NO)_`)
)

func isChoice(name string) bool {
	return choosesForPorts().MatchString(name) || ports.IsOptionList(name)
}

// effects knows who may read a variable.
type effects struct {
	framework, system ports.Vocabulary // The system's has make.conf too.
	assigned          []maketext.Glob
	steering, inValue map[string]bool // Where either config refers to a name.
}

func newEffects(tree string, configs []translate.Node) effects {
	e := effects{
		framework: ports.FrameworkWords(tree), system: ports.Learn(append(realmake.SystemDirs(), realmake.Conf())...),
		steering: map[string]bool{}, inValue: map[string]bool{},
	}
	mark := func(names map[string]bool, text string) {
		for _, word := range ports.Words(text) {
			names[word] = true
		}
	}
	seen := map[string]bool{}
	for node := range translate.Walk(configs) {
		for _, name := range source.NamesSetBy(node) {
			if glob, err := maketext.ParseGlob(name); err == nil && !seen[name] {
				seen[name], e.assigned = true, append(e.assigned, glob)
			}
		}
		switch node := node.(type) {
		case *translate.Assign:
			mark(e.inValue, strings.Join(maketext.References(node.Value), " "))
		case *translate.Directive:
			mark(e.inValue, node.Args)
		case *translate.Loop:
			mark(e.steering, strings.Join(maketext.References(node.Args), " "))
		case *translate.Block:
			for _, branch := range node.Branches {
				mark(e.steering, branch.String())
			}
		}
	}
	return e
}

func (e effects) of(name string) effect {
	switch {
	case slices.Contains(e.inert(), name):
		return none
	case isChoice(name):
		return throughFramework
	case e.system.Used[name] || systemKnob().MatchString(name):
		return untold
	case e.framework.Used[name]:
		return throughFramework
	case e.steering[name] && !e.inValue[name]:
		return throughFramework // That is, through the statements that it steers, or a port's own Makefile.
	}
	return untold
}

// inert leaves out those that the config has built into another value.
func (e effects) inert() []string {
	return slices.DeleteFunc(slices.Clone(inert), func(name string) bool { return e.inValue[name] })
}

func (e effects) isAssigned(name string) bool {
	return slices.ContainsFunc(e.assigned, func(glob maketext.Glob) bool { return glob.Match(name) })
}
