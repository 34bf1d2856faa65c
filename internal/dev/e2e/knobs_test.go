package e2e

import (
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func TestCompilerWrappers(t *testing.T) {
	s := newSite(t)
	ccache, distcc := kit.Write(t, s.root+"/cache", ""), kit.Write(t, s.root+"/dist", "")
	s.preamble = "CC?=cc\nCXX=c++\nA=${CC},${CXX},${CPP:Unone}\nBUILDFLAGS_CCACHE=" + ccache + "\nBUILDFLAGS_DISTCC=" + distcc + "\n"
	s.ready("")
	for knobs, wrapper := range map[string]string{
		"USE_CCACHE":            ccache + " ",
		"USE_DISTCC":            distcc + " ",
		"USE_CCACHE USE_DISTCC": "env CCACHE_PREFIX=" + distcc + " " + ccache + " ",
		"USE_CCACHE USE_DISTCC BUILDFLAGS_DISTCC=/missing": ccache + " ",
		"USE_CCACHE BUILDFLAGS_CCACHE=/missing":            "",
	} {
		s.edit(knobs + "\n")
		want := wrapper + "cc," + wrapper + "c++,none"
		delete(s.env, "CC")
		s.expect(want)
		s.env["CC"] = wrapper + "cc" // As a parent make hands it down.
		s.expect(want)
	}
	s.edit("USE_CCACHE CC=/libexec/ccache/world/cc\n")
	s.expect("/libexec/ccache/world/cc," + ccache + " c++,none")
}

func TestThreads(t *testing.T) {
	s := newSite(t)
	s.ready("*/a {THREADS=3}\nA=${.MAKE.JOBS:Userial}\n")
	s.expect("3")
	s.dir = s.root
	s.expect("serial")
}

func TestLoaderIsAGoodGuest(t *testing.T) {
	s := newSite(t)
	s.preamble = "BUILDFLAGS_PARSER=/missing\nBUILDFLAGS_TMP=/missing\nBUILDFLAGS=" + s.root + "/buildflags.mk\n" +
		".if exists(${BUILDFLAGS})\n.include \"${BUILDFLAGS}\"\n.endif\n"
	exportAll := ".export\n"
	if kit.Run(s.exec(s.bmake, "-r", "-V", "A", "-f", kit.Write(t, s.root+"/export.mk", exportAll))).Stderr != "" {
		exportAll = ".export-all\n" // Its name since 2024.
	}
	s.ready("A+=once\n" + exportAll)
	kit.Equal(t, "the first target", kit.Output(t, s.make()), "once\n")
	s.edit("A=1\n" + exportAll + ".if ${.MAKE.LEVEL} > 0\nA=sub\n.endif\n")
	kit.Equal(t, "a sub-make", kit.Output(t, s.make("recurse")), "sub\n")
}
