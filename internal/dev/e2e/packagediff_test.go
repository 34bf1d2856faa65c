package e2e

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"buildflagsd/internal/base/parallel"
	kit "buildflagsd/internal/dev/testkit"
)

func (h *host) rebuilds(before, after string, args ...string) kit.Result {
	h.edit(after)
	return kit.Run(h.command(append([]string{"affected", "-rebuild", "-from", kit.Write(h, h.root+"/old.conf", before)}, args...)...))
}

// These differ between two runs, or with what leaves a package as it is.
var incidental = regexp.MustCompile(`(?i)(-j|jobs[=: ]+|jobserver=|PROCS=)\d+|\d{4}-\d\d-\d\dT[\d:]+Z|(?m)^.*(Try to set MAKE_JOBS_UNSAFE|Found saved configuration|config-conditional).*\n`)

// recipes returns each command that make would run for each port's package, in every flavor. With -N it runs none.
func (h *host) recipes(origins []string) []string {
	h.once()
	return parallel.Map(origins, nil, func(origin string) (recipe string) {
		flavors := kit.Run(h.portMake(origin, "-V", "${FLAVORS}"))
		for _, flavor := range append(strings.Fields(flavors.Stdout), "") {
			cmd := h.portMake(origin, "-N", "-k", "-DBATCH", "-DNO_IGNORE", "package", "do-configure", "do-build", "do-install", "create-manifest")
			if flavor != "" {
				cmd.Env = append(cmd.Env, "FLAVOR="+flavor)
			}
			recipe += kit.Run(cmd).Stdout
		}
		return kit.Fold(incidental.ReplaceAllString(recipe, ""))
	})
}

var compilerWord = regexp.MustCompile(`(C|CXX)FLAGS|CPUTYPE|MACHINE_CPU`)

func usesCompiler(h *host, origin string) bool {
	for file := range strings.FieldsSeq(h.value(origin, "${.MAKE.MAKEFILES:tA:M"+h.tree+"/*:N*/Mk/*}")) {
		if compilerWord.MatchString(kit.Read(file)) {
			return true
		}
	}
	return false
}

func TestSoakRebuildAgreesWithBruteForce(t *testing.T) {
	const base = "MY_PORTS= devel/ccache\n.for p in ${MY_PORTS}\n*/${p} {WITH_DEBUG}\n.endfor\nMAKE_JOBS_NUMBER=2\n"
	eachHost(t, func(h *host) {
		h.put("/usr/ports/misc/flavored/Makefile", "PORTNAME=flavored\nPORTVERSION=1\nCATEGORIES=misc\nFLAVORS=a b\nb_PKGNAMESUFFIX=-b\n.include <bsd.port.mk>\n")
		h.put("/usr/ports/lang/python311/Makefile.version", "PYTHON_DISTVERSION=3.11.7\n")
		h.withPresets("")
		origins := slices.DeleteFunc(h.origins(), func(origin string) bool { return kit.Run(h.portMake(origin, "-V", "PKGNAME")).Code != 0 })
		h.edit(base)
		before := h.recipes(origins)
		for _, c := range []struct{ conf, lists string }{
			{strings.Replace(base, "=2", "=7", 1), ""},
			{strings.Replace(base, "ccache", "ccache devel/gone", 1), ""},
			{strings.Replace(base, "ccache", "ccache devel/libffi", 1), "devel/libffi"},
			{base + "OPTIONS_UNSET+= NLS\n", "lang/python39"},
			{base + "lang_python39_SET= LTO\n", "lang/python39"},
			{base + "DEFAULT_VERSIONS+= python=3.11\n", "lang/python"},
			{base + "CFLAGS+= -g3\n", "compiled"},
			{base + "*/devel/pkgconf {CONFIGURE_ARGS+=--lost}\n", ""},
			{base + ".if ${FLAVOR:U} == b\nMAKE_ARGS+= B=1\n.endif\n", "misc/flavored"},
		} {
			result := h.rebuilds(base, c.conf, origins...)
			listed := strings.Fields(result.Stdout)
			kit.Equal(h.T, "few ports have a broken flavor: "+result.Stderr, strings.Count(result.Stderr, "\n") <= len(origins)/50, true)
			for i, recipe := range h.recipes(origins) {
				isListed, origin := slices.Contains(listed, origins[i]), origins[i]
				mustBe := recipe != before[i] || origin == c.lists || strings.Contains(result.Stderr, " "+origin+" is listed to be safe")
				if c.lists == "compiled" {
					mustBe = mustBe && h.value(origin, "${NO_ARCH}") == "" || isListed && h.value(origin, "${NO_ARCH}") != "" && usesCompiler(h, origin)
				}
				if isListed != mustBe {
					h.Errorf("%s%s: listed is %v, and its commands differ is %v", c.conf, origin, isListed, recipe != before[i])
				}
			}
		}
	})
}

func TestRebuildCountsWhatItCannotTell(t *testing.T) {
	eachHost(t, func(h *host) {
		for _, c := range []struct{ before, after, says string }{
			{"", "*/devel/libffi* {UNHEARD_OF=1}", "UNHEARD_OF: (undefined) -> 1, buildflags.conf:1\n\tUNHEARD_OF changes for the makes in its unpacked sources"},
			{"", "*/devel/libffi/work/* {CFLAGS+=-g}", "CFLAGS changes for the makes in its unpacked sources"},
			{"", "*/work/* {LIBS+=-lm}", "LIBS: (undefined) -> -lm\n\tLIBS changes for the makes in its unpacked sources"},
			{"", "*/libffi/work/*/src {CFLAGS+=-g}", "CFLAGS changes for the makes in its unpacked sources"},
			{"", "*/work/libffi-3* {CFLAGS+=-g}", "CFLAGS changes for the makes in its unpacked sources"},
			{"_MAKE_JOBS=a\n.export-env _MAKE_JOBS", "_MAKE_JOBS=b\n.export-env _MAKE_JOBS", "environment._MAKE_JOBS: a -> b"},
			{"*/devel/libffi {MAKE_ARGS=1}", "*/devel/libffi {MAKE_ARGS=1\n.export MAKE_ARGS\n}", ".export MAKE_ARGS"},
			{"*/libffi {MAKE_ARGS=N=${MAKE_JOBS_NUMBER}}\nMAKE_JOBS_NUMBER=1", "*/libffi {MAKE_ARGS=N=${MAKE_JOBS_NUMBER}}\nMAKE_JOBS_NUMBER=3", "N=1 -> N=3"},
		} {
			kit.Contains(h, h.rebuilds(c.before+"\n", c.after+"\n", "-diff", "devel/libffi").Stdout, "devel/libffi\n", c.says)
		}
		kit.Contains(h, h.rebuilds("", "OPTIONS_UNSET+= NLS\n", "-diff", "lang/python39").Stdout,
			"\tOPTIONS_UNSET: (undefined) -> NLS, buildflags.conf:1\n\toption NLS: on -> off\n")
		kit.Contains(h, h.rebuilds("", "F!= echo /more.mk\n.sinclude \"${F}\"\n", "devel/libffi").Stderr, `an edit of the included "${F}" lists no port`)

		h.put("/usr/ports/devel/libffi/Makefile", ".error broken\n")
		result := h.rebuilds("", "OPTIONS_UNSET+= NLS\n", "devel/libffi")
		kit.Equal(h.T, "a port that fails", result.Stdout, "devel/libffi\n")
		kit.Contains(h, result.Stderr, "listed to be safe", "broken")
	})
}
