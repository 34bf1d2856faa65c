package packagediff

import (
	"slices"
	"strings"
	"sync"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// buildOnly are the variables that show in a recipe, and yet only say where or how fast it runs.
// No tree tells these from the others, so the list is ours.
var buildOnly = []string{
	"BATCH", "DEVELOPER",
	"CCACHE_DIR", "WITH_CCACHE_BUILD",
	"DISTDIR", "TMPDIR", "WRKDIRPREFIX",
	"DISABLE_MAKE_JOBS", "FORCE_MAKE_JOBS", "MAKE_JOBS_NUMBER", "MAKE_JOBS_NUMBER_LIMIT", "MAKE_JOBS_UNSAFE", "THREADS",
}

// variables knows who may read a variable: the framework, share/mk, or the settings themselves.
type variables struct {
	framework, system func() ports.Vocabulary
	// The settings expand the first names, and test the second.
	expanded, tested map[string]bool
	// perPortLists are the variables such as ftp_curl_VARS.
	perPortLists   []string
	renamesOptions bool
	// namesFlavor is set if they read FLAVOR or choose one. Neither shows in a directory's values.
	namesFlavor bool
}

var condition = lazy.Regexp(`^\s*\.\s*(el)?if`)

func newVariables(q affected.Query) *variables {
	v := &variables{
		framework: sync.OnceValue(func() ports.Vocabulary { return ports.FrameworkWords(q.Tree.Dir) }),
		system:    sync.OnceValue(func() ports.Vocabulary { return ports.Learn(realmake.SystemDirs()...) }),
		expanded:  map[string]bool{},
		tested:    map[string]bool{},
	}
	for _, file := range slices.Concat(q.Old.Makefiles(), q.New.Makefiles()) {
		text, _ := translate.Decode(file.Path, file.Data)
		for line := range strings.Lines(maketext.Unfold(text)) {
			v.learn(line)
		}
	}
	return v
}

var perPortList = lazy.Regexp(`\b[a-z][\w.+-]*_VARS\b`)

func (v *variables) learn(line string) {
	words := ports.Words(line)
	if len(words) == 0 || strings.HasPrefix(strings.TrimSpace(line), "#") {
		return
	}
	if !slices.Contains(buildOnly, words[0]) { // Not for DISTDIR=${WRKDIRPREFIX}/dist.
		for _, name := range maketext.References(line) {
			v.expanded[name] = true
		}
	}
	if condition().MatchString(line) {
		for _, name := range words {
			v.tested[name] = true
		}
	}
	v.namesFlavor = v.namesFlavor || slices.Contains(words, "FLAVOR")
	if slices.Contains(words, "OPTIONS_NAME") || slices.Contains(words, "OPTIONS_FILE") {
		v.renamesOptions = true
	}
	if slices.ContainsFunc(buildOnly, func(name string) bool { return slices.Contains(words, name) }) {
		v.perPortLists = append(v.perPortLists, perPortList().FindAllString(line, -1)...)
	}
}

func (v *variables) isReadBySettings(name string) bool { return v.expanded[name] || v.tested[name] }

// isBuildOnly is false for a variable that the settings have built into another value.
func (v *variables) isBuildOnly(name string) bool {
	return slices.Contains(buildOnly, name) && !v.expanded[name]
}

// undefineBuildOnly returns make text for the end of make.conf, after which both sides run their recipes alike.
func (v *variables) undefineBuildOnly() string {
	var text, withoutThem string
	for _, name := range buildOnly {
		if v.isBuildOnly(name) {
			text += ".undef " + name + "\n"
			withoutThem += ":N" + name + "=*:N" + name + "+=*:N" + name + "@"
		}
	}
	for _, list := range v.perPortLists {
		text += list + ":=${" + list + ":U" + withoutThem + "}\n"
	}
	return text + "MAKE_JOBS_NUMBER?=2\n"
}
