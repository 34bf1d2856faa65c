package e2e

import (
	"os"
	"path"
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
// So does the hash in the note.
var incidental = regexp.MustCompile(`(?i)(-j|jobs[=: ]+|jobserver=|PROCS=)\d+|\d{4}-\d\d-\d\dT[\d:]+Z|` +
	`(?m)^.*(Found saved configuration|config-conditional).*\n|^echo \w+ >.*/\.buildflags .*\n`)

// recipes returns each command that make would run for each port's package, in every flavor. With -N it runs none.
func (h *host) recipes(origins []string) []string {
	h.once()
	return parallel.Map(origins, nil, func(origin string) (recipe string) {
		flavors := kit.Run(h.portMake(origin, "-V", "${FLAVORS}"))
		for _, flavor := range append(strings.Fields(flavors.Stdout), "") {
			cmd := h.portMake(origin, "-N", "-k", "-DBATCH", "-DNO_IGNORE", "WARNING=pinned",
				"package", "do-configure", "do-build", "do-install", "create-manifest")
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

func (h *host) putPort(origin, text string) {
	head := "PORTNAME=" + path.Base(origin) + "\nPORTVERSION=1\nCATEGORIES=" + path.Dir(origin) + "\n"
	h.put("/usr/ports/"+origin+"/Makefile", head+text+"\n.include <bsd.port.mk>\n")
}

func TestACompilerSettingListsOnlyWhatUsesIt(t *testing.T) {
	eachHost(t, func(h *host) {
		h.putPort("misc/font", "NO_ARCH=yes\nUNREAD=${CFLAGS}\nOPTIONS_DEFINE=NLS")
		h.putPort("misc/script", "NO_ARCH=yes\nFLAGS=${CFLAGS}\ndo-install:\n\techo ${FLAGS}")
		h.putPort("misc/tool", "NO_ARCH=yes\ndo-install:\n\t${CC} tool.c")
		for conf, want := range map[string]string{
			"CFLAGS+= -g\n":                      "misc/plain misc/script",
			"WITH_DEBUG\n":                       "misc/plain misc/script",
			"CC=gcc\n":                           "misc/plain misc/tool",
			"CFLAGS+= -g\nOPTIONS_UNSET+= X11\n": "misc/plain misc/script",
			"CFLAGS+= -g\nOPTIONS_UNSET+= NLS\n": "misc/font misc/plain misc/script",
		} {
			kit.Equal(h, conf, kit.Fold(h.rebuilds("", conf, "misc/font", "misc/plain", "misc/script", "misc/tool").Stdout), want)
		}
	})
}

func TestWhatChangesNoInstalledFileListsNothing(t *testing.T) {
	eachHost(t, func(h *host) {
		h.putPort("misc/shuffled", "WORDS=a b c d e f\nPATCH_SITES=${WORDS:Ox}\nCONFIGURE_ARGS=${WORDS:Ox}\nHAS_CONFIGURE=yes")
		h.putPort("misc/indirect", "post-build:\n\tcd ${.CURDIR} && ${MAKE} docs\ndocs:\n\techo ${DOC_FORMAT}\nregen:\n\techo ${FETCH_BINARY}")
		origins := []string{"devel/libffi", "misc/indirect", "misc/shuffled"}
		for _, conf := range []string{
			"PKG_CREATE_VERBOSE", "FETCH_BINARY=/bin/curl", "TMPDIR=/var/tmp", "DISABLE_VULNERABILITIES", "devel_libffi_VARS= MAKE_JOBS_NUMBER=4",
			"DEPENDS_CLEAN NOCLEANDEPENDS NO_CHECKSUM SU_CMD=doas MASTER_SITE_FREEBSD=yes",
		} {
			kit.Equal(h, conf, h.rebuilds("", conf+"\n", origins...), kit.Result{})
		}
		kit.Equal(h, "a target of a sub-make", h.rebuilds("", "DOC_FORMAT=html\n", origins...).Stdout, "misc/indirect\n")
	})
}

func TestAVariableOfOnePortCostsTheOthersNoMake(t *testing.T) {
	h := smallHost(t)
	h.putPort("misc/counted", "RAN!=touch "+h.root+"/ran; echo")
	h.putPort("misc/borrower", ".include \"${.CURDIR}/../../misc/common.mk\"")
	h.put("/usr/ports/misc/common.mk", "OPTIONS_NAME=security_openssl\nOPTIONS_DEFINE=ZLIB\n")
	got := h.rebuilds("", "security_openssl_SET= ZLIB\n", "misc/borrower", "misc/counted", "security/openssl")
	kit.Equal(t, "the list", got.Stdout, "misc/borrower\nsecurity/openssl\n")
	kit.Equal(t, "the other port was read", kit.Exists(h.root+"/ran"), false)
}

func TestListsAreReadAsPoudriereReadsThem(t *testing.T) {
	eachHost(t, func(h *host) {
		h.putPort("misc/git", "FLAVORS=default lite\nlite_PKGNAMESUFFIX=-lite\nFLAVOR?=default\n.if ${FLAVOR} == lite\nMAKE_ARGS=${SMALL}\n.endif")
		h.putPort("misc/top", "RUN_DEPENDS=x:misc/plain~docs")
		h.put("/usr/ports/MOVED", "misc/git-lite|misc/git@lite|2020-10-12|A flavor now\nmisc/samba||2022-12-18|Has expired\n")
		listing := func(conf, list string, args ...string) kit.Result {
			h.edit(conf)
			cmd := h.command(append([]string{"affected", "-rebuild", "-from", os.DevNull, "-"}, args...)...)
			cmd.Stdin = strings.NewReader(list)
			return kit.Run(cmd)
		}
		got := listing("SMALL=1\n", "misc/git@all # All.\nmisc/git@-\nmisc/git-lite\n")
		kit.Equal(h, "flavors", got.Stdout, "misc/git@all\nmisc/git@lite\n")
		kit.Contains(h, got.Stderr, "misc/git-lite has moved to misc/git@lite")

		got = listing("CFLAGS+=-g\n", "# devel/libffi\nmisc/top\nmisc/samba\nmisc/plain\nmisc/git@-\n", "-order")
		kit.Equal(h, "the order", got.Stdout, "misc/plain\nmisc/top\nmisc/git@-\n")
		kit.Equal(h, "the notes", got.Stderr, "buildflagsd: misc/samba is passed over, since it was removed on 2022-12-18: Has expired\n")
	})
}

func TestAReasonNamesTheLineAndWhatItDoes(t *testing.T) {
	eachHost(t, func(h *host) {
		h.putPort("misc/viewer", `OPTIONS_DEFINE=CUPS
OPTIONS_DEFAULT=CUPS
.include <bsd.port.options.mk>
.if ${PORT_OPTIONS:MCUPS}
LIB_DEPENDS=libffi.so:devel/libffi
.else
PKGNAMEPREFIX=lean-
.endif`)
		const other = "*/devel/libffi {CFLAGS+= -O1}\n"
		got := h.rebuilds("", "OPTIONS_UNSET+= CUPS\n*/viewer {CFLAGS+= -g3}\n"+other, "-diff", "misc/viewer").Stdout
		kit.Contains(h, got,
			"-g3, buildflags.conf:2\n\tOPTIONS_UNSET: (undefined) -> CUPS, buildflags.conf:1\n",
			"\toption CUPS: on -> off\n\tdependencies: drops devel/libffi\n\tname: viewer-1 -> lean-viewer-1\n\tCFLAGS: adds -g3\n")
		kit.Contains(h, h.rebuilds("*/viewer {CFLAGS+= -g3}\n", other, "-diff", "misc/viewer").Stdout, ", removed from buildflags.conf\n\tCFLAGS: drops -g3\n")
	})
}
