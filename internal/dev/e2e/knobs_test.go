package e2e

import (
	"strings"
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

func TestThreadsYield(t *testing.T) {
	s := newSite(t)
	s.ready("THREADS=3\nA=${.MAKE.JOBS:Userial}\n")
	for argument, want := range map[string]string{
		"-j16": "16", "-j1": "1", "-B": "serial", "buildenv": "serial", "delete-old": "serial", "delete-old-libs": "serial",
		"config-recursive": "serial", "buildworld": "3",
	} {
		s.expect(want, argument)
	}
	kit.Contains(t, kit.Output(t, s.make("-j5", "recurse")), "5\n")
	kit.Equal(t, "a sub-make under -B", kit.Output(t, s.make("-B", "recurse")), "serial\n")

	kit.Write(t, s.root+"/Makefile", kit.Read(s.root+"/Makefile")+"delete-old:\n\t@read answer; echo $$answer\n")
	cmd := s.make("delete-old")
	cmd.Stdin = strings.NewReader("y\n")
	kit.Equal(t, "the answer", kit.Output(t, cmd), "y\n")
}

func TestCcacheSuitsBuildworldAndPkgsrc(t *testing.T) {
	s := newSite(t)
	tools := "CC=cc\nBUILDFLAGS_CCACHE=" + kit.Write(t, s.root+"/ccache", "") + "\nBUILDFLAGS_DISTCC=" + kit.Write(t, s.root+"/distcc", "") + "\n"
	// Buildworld takes a word of CC that begins with a slash, other than CCACHE_BIN, for an external toolchain.
	s.preamble = tools + "A=[${CC:N${CCACHE_BIN}:M/*}] ${CC:[#]}\n"
	s.ready("USE_CCACHE\n")
	s.expect("[] 2")
	s.expect("[] 4", "-DUSE_DISTCC")

	s.preamble = tools + "BSD_PKG_MK=1\nA=${CC}, ${PKGSRC_COMPILER:Unone}\n"
	s.install()
	s.expect("cc, none")
	s.env["PKGSRC_COMPILER"] = "ccache clang"
	s.expect("cc, ccache clang")
	s.expect("cc, ccache distcc clang", "-DUSE_DISTCC")
}
