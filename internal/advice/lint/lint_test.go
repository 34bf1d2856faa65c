package lint_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"buildflagsd/internal/advice/lint"
	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/internal/host/source"
)

func newTree(t *testing.T) string {
	tree := kit.Dir(t) + "/tree"
	for _, origin := range []string{"www/firefox", "www/nginx", "editors/vim", "lang/python311", "x11/xterm"} {
		kit.Mkdir(t, tree+"/"+origin)
	}
	kit.Write(t, tree+"/MOVED", "# old|new|date|why\nwww/phoenix|www/firebird|2003-05-01|Renamed\n"+
		"www/firebird|www/firefox|2004-02-09|Renamed\nwww/mosaic||2010-01-01|Has expired\n")
	return tree
}

// check returns each finding as "line code: message; fix".
func check(t *testing.T, text string, options lint.Options) string {
	t.Helper()
	findings, err := lint.Check([]source.File{{Path: "<stdin>", Data: text}}, options)
	kit.Check(t, err)
	var lines []string
	for _, f := range findings {
		lines = append(lines, fmt.Sprintf("%d %s: %s; %s", f.Line, f.Code, f.Message, f.Fix))
	}
	return strings.Join(lines, "\n")
}

func TestEachWarning(t *testing.T) {
	tree := newTree(t)
	for text, want := range map[string]string{
		"OPTIONS_SET=IPV6 PCRE":              "1 list-words: PCRE becomes a knob of its own, not a part of OPTIONS_SET; put a space after the operator: OPTIONS_SET= IPV6 PCRE",
		"DEFAULT_VERSIONS+=ssl=a python=3":   "1 list-words: python=3 becomes a variable of its own",
		`CFLAGS="-O2 -pipe"`:                 "1 quoted-list: the quotes stay in CFLAGS, so its words reach a command as one argument; drop the quotes and put a space after the operator: CFLAGS= -O2 -pipe",
		"WRKDIRPREFIX=/tmp":                  "1 wrkdirprefix:",
		"THREADS=4":                          "1 threads-ports:",
		"/usr/ports/* {\nTHREADS=4}":         "2 threads-ports:",
		"*/www/firefox {THREADS=4}":          "1 threads-ports:",
		"/usr/src {THREADS}":                 "1 threads-value:",
		"CFLAGS?=-O":                         "1 late-default: CFLAGS?= does nothing",
		"CC?=clang":                          "1 late-default: CC?= does nothing",
		"WITH_X11=NO":                        "1 knob-no: WITH_X11 counts as set, whatever its value; write !WITH_X11 to unset it, or WITHOUT_X11",
		"SUBTHREADS=2":                       "1 ignored-knob: SUBTHREADS is in bsda2's manual, but nothing acts on it; set MAKE_JOBS_NUMBER instead",
		"WITH_GCC":                           "1 ignored-knob: WITH_GCC is in bsda2's manual, but nothing acts on it; set USE_GCC",
		"%%PORTS%%/* {K}":                    "1 placeholder: %%PORTS%%",
		"A= “x y”":                           "1 typographic-quote:",
		"A= \x93x y\x94":                     "1 typographic-quote:",
		"/usr/pkgsrc/* {USE_CCACHE}":         "1 own-switch: USE_CCACHE does nothing in pkgsrc unless PKGSRC_COMPILER is set",
		"/usr/src | /usr/src/* {USE_DISTCC}": "1 own-switch: with distcc in CC, buildworld",
		"N!= sysctl -n hw.ncpu":              "1 shell-everywhere:",
		"A= ${A} x":                          "1 recursive:",
		"/usr/ports {K}":                     "1 tree-only: /usr/ports matches the top of the tree, and no port in it; write /usr/ports/*",
		"@/ {K}":                             "1 tree-only:",
		"www/firefox {K}":                    "1 never-matches: www/firefox can never match, since a location is compared with the whole path; write */www/firefox",
		"/usr/ports/* {\n/usr/src {K}}":      "2 never-matches: /usr/src can never match inside /usr/ports/*",
		"*/www/a lang/gcc {K}":               "1 joined-patterns:",
		"*/www/a,*/lang/gcc {K}":             "1 joined-patterns:",
		"@/www/* {*/editors/vim {K}}":        "1 never-matches: */editors/vim matches no port inside @/www/*",
		"@/www {K}":                          "1 tree-only: @/www matches a category",
		"*/wwww/firefox {K}":                 "1 no-match:",
		"USE_CCACHE=no":                      "1 knob-no:",
		"CFLAGS+= '-O2 -pipe'":               "1 quoted-list:",
		`OPTIONS_SET="A B"`:                  "1 quoted-list:",
		"N:= ${:!uname!}":                    "1 shell-everywhere:",
		"*/a {*/b {K}}":                      "1 never-matches:",
		"!*/work/* {*/work/a* {K}}":          "1 never-matches:",
		"*/a & */b {K}":                      "1 never-matches: no directory can match all of */a & */b",
		"@/www/firefx {K}":                   "1 no-match: @/www/firefx matches nothing in @; the nearest name is www/firefox",
		"@/* {*/editor/vim* {K}}":            "1 no-match: */editor/vim* matches nothing in @; the nearest name is editors/vim",
		"*/www/ngnix/* {K}":                  "1 no-match: */www/ngnix/* matches nothing in @; the nearest name is www/nginx",
		"*/www/phoenix {K}":                  "1 no-match: */www/phoenix matches nothing in @: the port moved to www/firefox on 2004-02-09; write */www/firefox",
		"@/www/mosaic {K}":                   "1 no-match: @/www/mosaic matches nothing in @: the port was removed on 2010-01-01 (Has expired)",
		"}":                                  "1 syntax:",
	} {
		got := strings.ReplaceAll(check(t, strings.ReplaceAll(text, "@", tree), lint.Options{Tree: tree}), tree, "@")
		if !strings.HasPrefix(got, want) || strings.Contains(got, "\n") {
			t.Errorf("%s:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestCorrectFilesGetNoNoise(t *testing.T) {
	tree := newTree(t)
	for _, text := range []string{
		kit.Read("../../../examples/buildflags.conf.sample"),
		"OPTIONS_SET= IPV6 PCRE\nOPTIONS_UNSET=X WITH_DEBUG\nCPUTYPE?=p3 NO_CLEAN\nCFLAGS=-O2 CXXFLAGS=-O2\n",
		`IGNORE="not on this machine" CFLAGS="-O2" LDFLAGS= -L"/a b"`,
		`MAKE_ARGS+= "CFLAGS=-O2 -g" CONFIGURE_ARGS+="--with-x=a b" CFLAGS+="-I/a b"`,
		"THREADS=4\n/usr/ports/* {!THREADS}\n*/src/* {THREADS=2}\n",
		"/usr/src {USE_CCACHE USE_DISTCC}\n/usr/pkgsrc/* {PKGSRC_COMPILER=gcc USE_CCACHE}\n",
		"!CC\nCC?=clang\nA:= ${A} x\n*/a {N!= date}\n",
		"/nowhere/ports | /nowhere/ports/* {*/www/anything {K}}\n/usr/src/lib/* {K}\n*/projects/mine {K}\n",
		"@/www/* {K}\n@/www/firefox/work/* {K}\n@/* {*/work/*/src {K}\n*/x11* {K}\n*/vim {K}\n!*/www/gone {K}}\n",
		"*/a {\nK\n.else\n*/b {K}\n}\n${TREE}/* {*/www/${p} {K}}\n",
		"WITH_X=no # buildflagsd:ignore knob-no\n# buildflagsd:ignore wrkdirprefix, late-default\n\nWRKDIRPREFIX=/x CC?=cc\n",
	} {
		for _, defaultTree := range []string{"", tree} {
			kit.Equal(t, text, check(t, strings.ReplaceAll(text, "@", tree), lint.Options{Tree: defaultTree}), "")
		}
	}
}

func TestACommentSilencesOnlyItsOwn(t *testing.T) {
	got := check(t, "WITH_X=no SUBTHREADS # buildflagsd:ignore knob-no\nWITH_Y=no\n} # buildflagsd:ignore syntax\n", lint.Options{})
	kit.Contains(t, got, "1 ignored-knob", "2 knob-no", "3 syntax")
	kit.Equal(t, got, strings.Count(got, "\n"), 2)
}

func TestWritableSources(t *testing.T) {
	for _, loose := range []string{"/a.conf", ""} {
		dir := kit.Dir(t)
		file := source.File{Path: kit.Write(t, dir+"/a.conf", "")}
		kit.Check(t, os.Chmod(dir+loose, 0o775))
		findings, _ := lint.Check([]source.File{file}, lint.Options{})
		kit.Equal(t, "findings", len(findings), 1)
		kit.Equal(t, "fix", findings[0].Fix, "chmod go-w "+dir+loose)
		file.Data = "A\n# buildflagsd:ignore writable\n"
		findings, _ = lint.Check([]source.File{file}, lint.Options{})
		kit.Equal(t, "findings when silenced", len(findings), 0)
	}
}

func TestMakesComplaintsGetSourceLines(t *testing.T) {
	kit.BSDMake(t)
	for text, want := range map[string]string{
		"A=1\n\n.include \"missing.mk\"\n":                                                                 "3 make: make says: Could not find missing.mk",
		"A= 1 \\\n 2\n*/www/a {\n\tB=${A:Z}\n}\n":                                                          "4 make: make says: Unknown modifier",
		"*/a {*/a {\n.if 0\n.elif ${NONE} == 1\nK\n.endif\n}}\n":                                           "3 make: make says: Malformed conditional",
		"*/a {\n.error not here\n.include \"${.CURDIR}/local.mk\"\n}\nA=${B}\n.if ${PKGPATH} == a\n.endif": "",
	} {
		// Newer makes have other words, and name the user's own variable.
		got := strings.Replace(check(t, text, lint.Options{AskMake: true}), `while evaluating variable "A": `, "", 1)
		got = strings.Replace(got, `Variable "NONE" is undefined`, "Malformed conditional", 1)
		if !strings.HasPrefix(got, want) || strings.Contains(got, "\n") || want == "" && got != "" {
			t.Errorf("%s:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestCommandsRunOnlyWhenMakeIsAsked(t *testing.T) {
	kit.BSDMake(t)
	mark := kit.Dir(t) + "/ran"
	for _, ask := range []bool{false, true} {
		check(t, "A!= touch "+mark+"; echo\n", lint.Options{AskMake: ask})
		kit.Equal(t, "the command ran", kit.Exists(mark), ask)
	}
}
