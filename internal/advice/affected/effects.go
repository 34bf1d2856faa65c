package affected

import (
	"slices"
	"strings"
	"sync"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// No tree says which of its variables are only about how a build is run, so this list is ours.
var inert = []string{
	"ALLOW_UNSUPPORTED_SYSTEM", "BATCH", "CCACHE_DIR", "DEVELOPER", "DISABLE_MAKE_JOBS", "DISABLE_VULNERABILITIES", "DISTDIR",
	"FETCH_ARGS", "FETCH_BEFORE_ARGS", "FETCH_CMD", "FETCH_ENV", "FETCH_REGET", "FORCE_MAKE_JOBS", "FORCE_PKG_REGISTER",
	"MAKE_JOBS_NUMBER", "MAKE_JOBS_NUMBER_LIMIT", "MAKE_JOBS_UNSAFE", "MASTER_SITE_BACKUP", "MASTER_SITE_OVERRIDE", "MASTER_SORT", "MASTER_SORT_REGEX",
	"NO_DIALOG", "PACKAGES", "RANDOMIZE_MASTER_SITES", "THREADS", "USE_PACKAGE_DEPENDS", "USE_PACKAGE_DEPENDS_ONLY", "WITH_CCACHE_BUILD", "WRKDIRPREFIX",
}

var (
	// The framework puts these names together, so its text does not have them.
	choosesForPorts = lazy.Regexp(`^(DEFAULT_VERSIONS|WITH(OUT)?_\w+_PORTS|OPTIONS_FILE_(UN)?SET)$`)
	// The system's makefiles turn each of these into MK_ and the rest of the name.
	systemKnob = lazy.Regexp(`^(WITH|WITHOUT|NO)_`)
)

// isChoice reports whether the framework acts on a variable while it is read, and never later.
func isChoice(name string) bool {
	return choosesForPorts().MatchString(name) || ports.IsOptionList(name)
}

// effects knows who may read a variable.
type effects struct {
	tree              string
	framework, system func() ports.Vocabulary
	// The settings themselves expand the first names, and test the second.
	expanded, tested map[string]bool
}

var condition = lazy.Regexp(`(?m)^\s*\.\s*(el)?if.*`)

func newEffects(q Query) effects {
	e := effects{
		tree: q.Tree.Dir, expanded: map[string]bool{}, tested: map[string]bool{},
		framework: sync.OnceValue(func() ports.Vocabulary { return ports.FrameworkWords(q.Tree.Dir) }),
		system:    sync.OnceValue(func() ports.Vocabulary { return ports.Learn(realmake.SystemDirs()...) }),
	}
	for _, file := range slices.Concat(q.Old.makefiles(), q.New.makefiles()) {
		text, _ := translate.Decode(file.Path, file.Data)
		text = maketext.Unfold(text)
		for line := range strings.Lines(text) {
			if words := ports.Words(line); len(words) > 0 && !slices.Contains(inert, words[0]) { // Not for DISTDIR=${WRKDIRPREFIX}/dist.
				for _, name := range maketext.References(line) {
					e.expanded[name] = true
				}
			}
		}
		for _, name := range ports.Words(strings.Join(condition().FindAllString(text, -1), " ")) {
			e.tested[name] = true
		}
	}
	return e
}

// isInert is false for a variable that the settings have built into another value.
func (e effects) isInert(name string) bool { return slices.Contains(inert, name) && !e.expanded[name] }

// levelling returns make text that keeps what is inert from both sides, and so all that follows from it.
func (e effects) levelling() (text string) {
	for _, name := range inert {
		if e.isInert(name) {
			text += ".undef " + name + "\n"
		}
	}
	return text + "MAKE_JOBS_NUMBER?=2\n"
}

// isForSystem reports whether share/mk reads a variable, as the makefiles in a port's sources may include that.
func (e effects) isForSystem(name string) bool {
	return e.system().Used[name] || e.system().Used[systemKnob().ReplaceAllString(name, "MK_")]
}

// isForSources reports whether a BSD make in a port's unpacked sources may care for a variable that the port's own make gets too.
func (e effects) isForSources(name string) bool {
	isHelper := e.expanded[name] || e.tested[name] // What it does shows in other variables.
	return e.isForSystem(name) || !isHelper && !e.framework().Used[name] && ports.Owner(e.tree, name) == ""
}
