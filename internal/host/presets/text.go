package presets

import (
	"cmp"
	_ "embed"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/freshness"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// Make reads the templates in this order.
var (
	//go:embed entry.mk.in
	entryTemplate string
	//go:embed point.mk.in
	pointTemplate string
	//go:embed hook.mk.in
	hookTemplate string
	//go:embed answers.mk.in
	answersTemplate string
	//go:embed fresh.mk.in
	freshTemplate string
	//go:embed host.mk.in
	hostTemplate string
	//go:embed compiler.mk.in
	compilerTemplate string
)

// TakenVariable lists the groups of answers that a make has taken.
const TakenVariable = ".BFD.presets"

// alwaysFresh stands in for freshText where the host has no time to change.
const alwaysFresh = ".BFD.same=yes\n"

var usualPointer = lazy.Regexp(`(?m)^BSDPORTMK\?=\s*\$\{PORTSDIR\}/Mk/bsd\.port\.mk$`)

// systemHasPointer reports whether the system's bsd.port.mk finds the framework by BSDPORTMK, as on FreeBSD and DragonFly.
func systemHasPointer() bool {
	_, text := realmake.SystemFile("bsd.port.mk")
	return usualPointer().MatchString(text)
}

// entryAndHookTexts returns the make text that leads a port's make to the answers.
func (s *Set) entryAndHookTexts(entry string) (entryText, hookText string) {
	system, text := realmake.SystemFile("bsd.port.mk")
	usual := ports.Usual()
	if strings.Contains(text, ".CURDIR") { // It finds the tree that it is in.
		usual = s.tree
	}
	pairs := []string{
		"@TREE@", s.physicalTree(),
		"@USUAL_TREE@", maketext.Literal(usual),
		"@SYSTEM_FILE@", maketext.Literal(system),
		"@HOOK@", maketext.Literal(hookFile(entry)),
		"@HOOK_TREE@", maketext.Literal(hookTree(entry)),
		"@ANSWERS@", maketext.IncludePath(answersFile(entry)),
		"@HAS_BSDPORTMK@", truth(systemHasPointer()),
		"@LOADER_IS_LAST@", truth(s.loaderIsLast),
	}
	pairs = append(pairs, "@POINT@\n", maketext.Fill(pointTemplate, pairs...))
	return maketext.Fill(entryTemplate, pairs...), maketext.Fill(hookTemplate, pairs...)
}

func (s *Set) physicalTree() string { return maketext.Literal(source.Physical(s.tree)) }

func (s *Set) answersText(fresh string) string {
	var host, compilers string
	for _, g := range s.groups {
		if g.compiler == nil {
			host += s.groupText(hostTemplate, g, "@CONDITION@", cmp.Or(g.condition, truth(true)))
		} else {
			compilers += s.groupText(compilerTemplate, g,
				"@WORD@", g.compiler.Word,
				"@IS_FULL_PATH@", truth(filepath.IsAbs(g.compiler.Word)),
				"@FILE@", maketext.Literal(g.compiler.path))
		}
	}
	return maketext.Fill(answersTemplate,
		"@TREE@", s.physicalTree(),
		"@FRESH@\n", fresh,
		"@NO_FOREIGN_BUILD@", noneDefined(ForeignBuild),
		"@HOST_GROUPS@\n", host,
		"@COMPILER_GROUPS@\n", compilers)
}

func (s *Set) freshText(terms *freshness.Terms, marker string) string {
	return maketext.Fill(freshTemplate,
		"@MAKE_CONF@", maketext.Literal(s.makeConf),
		"@BOOT_MARKER@", maketext.Literal(marker),
		"@WATCHED_MARKER@", maketext.Literal(marker+watchedSuffix),
		"@ALWAYS@", cmp.Or(terms.Always(), truth(true)),
		"@BY_MTIME@", terms.ByMtime(),
		"@BY_SHELL@", terms.ByShell())
}

func (s *Set) groupText(template string, g *group, pairs ...string) string {
	var names []string
	for _, a := range g.answers {
		names = append(names, a.name)
	}
	pairs = append(pairs,
		"@SAME_PROBES@", s.sameProbes(g),
		"@ASSIGNMENTS@\n", assignments(g.answers),
		"@LABEL@", g.label,
		"@NAMES@", strings.Join(names, " "))
	return maketext.Fill(template, pairs...)
}

// sameProbes returns make's test that a port would run the group's probes as we did: with the same LOCALBASE, say.
func (s *Set) sameProbes(g *group) string {
	variables := maps.Clone(g.variables)
	if g.byArch {
		variables["ARCH"] = s.arch
	}
	condition := noneDefined(g.unless)
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		condition += fmt.Sprintf(` && (!defined(%s) || "${%[1]s}" == "%s")`, name, maketext.Literal(variables[name]))
	}
	return condition
}

func assignments(answers []answer) string {
	var b strings.Builder
	for _, a := range answers {
		value := a.value // It needs no quoting, or doubt would have refused it.
		if strings.TrimSpace(value) != value {
			value = "${:U}" + value + "${:U}" // Make would strip the white space.
		}
		b.WriteString(a.name + "?=" + value + "\n")
	}
	return b.String()
}

func noneDefined(names []string) string {
	if len(names) == 0 {
		return truth(true)
	}
	return "!defined(" + strings.Join(names, ") && !defined(") + ")"
}

func truth(holds bool) string {
	if holds {
		return "1"
	}
	return "0"
}
