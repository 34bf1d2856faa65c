package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	kit "buildflagsd/internal/dev/testkit"
)

const usualMakeConf = `# Everywhere
CFLAGS+= -g \
	-pipe
BASE=/tmp
.if ${.CURDIR:M*/ports/*}
WRKDIRPREFIX=${BASE}/work
OPTIONS_UNSET+=DOCS # too large
.if ${.CURDIR:M*/www/a}
EXTRA_PATCHES+=${FILESDIR}/fix.diff
.else
QUOTED="a" {b}
.endif
.endif
ORDER=early
.sinclude "local.mk"
hello:
	@echo ${CFLAGS}
`

func (s *site) makeConfValues() map[string]map[string]string {
	values := map[string]map[string]string{}
	for _, dir := range []string{"/ports/www/a", "/ports/www/b", "/src"} {
		values[dir] = kit.Values(s, s.bmake, s.makeConf, kit.Mkdir(s, s.root+dir), "CFLAGS", "WRKDIRPREFIX", "OPTIONS_UNSET", "EXTRA_PATCHES", "QUOTED", "ORDER", "LATE")
	}
	return values
}

func TestAdoptAndUndo(t *testing.T) {
	for name, c := range map[string]struct{ source, conf string }{
		"no source":         {"", usualMakeConf},
		"around an include": {"CFLAGS+=-O1\nLATE=source\n", usualMakeConf + ".sinclude \"/bsda2/buildflags.mk\"\nLATE+=conf\nCFLAGS+=-O3\n"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			if c.source != "" {
				s.edit(c.source)
			}
			kit.Write(t, s.root+"/local.mk", "ORDER+=local\n")
			kit.Write(t, s.makeConf, c.conf)
			kit.Contains(t, kit.Output(t, s.setup("-adopt", "-n")), "would edit "+s.source, "comment out: line 2-3, 7-12")
			kit.Equal(t, "after -n", kit.Read(s.makeConf)+kit.Read(s.source), c.conf+c.source)
			kit.Output(t, s.setup())
			before := s.makeConfValues()

			kit.Contains(t, kit.Output(t, s.setup("-adopt")), "make.conf:4 stays: line 6 stays, and needs BASE", "make.conf:6 stays: WRKDIRPREFIX",
				"make.conf:14 stays: the file that line 15 includes may use ORDER", "make.conf:16 stays: buildflags.conf holds no rules", "the same value")
			kit.Equal(t, "values", cmp.Diff(before, s.makeConfValues()), "")
			kit.Contains(t, kit.Read(s.source), "# Everywhere\nCFLAGS+=", "\t*/www/a {\n\t\tEXTRA_PATCHES+=", "# too large")
			kit.Equal(t, "check", kit.Output(t, s.command("check")), "")
			kit.Contains(t, kit.Output(t, s.setup("-adopt")), "nothing to change")

			kit.Output(t, s.setup("-undo"))
			kit.Equal(t, "make.conf", kit.Read(s.makeConf), c.conf)
			kit.Equal(t, "the source", kit.Read(s.source), c.source)
			kit.Equal(t, "the source exists", kit.Exists(s.source), c.source != "")
		})
	}
}

func TestAdoptingAfterAnImportDoublesNothing(t *testing.T) {
	s := newSite(t)
	kit.Write(t, s.makeConf, "CFLAGS+=-g\n.if ${.CURDIR:M*/www/a}\nEXTRA_PATCHES+=/fix.diff\n.endif\n")
	before := s.makeConfValues()
	s.edit(kit.Run(s.command("import", s.makeConf)).Stdout)
	kit.Output(t, s.setup())
	kit.Contains(t, s.fails("check", "-strict"), "conf:3:2: warning: this line also stands at "+s.makeConf+":3, so its words are added twice")
	kit.Contains(t, kit.Output(t, s.setup("-adopt")), "make.conf:3 is in the source already")
	kit.Equal(t, "values", cmp.Diff(before, s.makeConfValues()), "")
}

func TestUndoKeepsEditsOfAdoptedLinesAsComments(t *testing.T) {
	s := newSite(t)
	kit.Write(t, s.makeConf, "CFLAGS+=-g\n")
	kit.Output(t, s.setup("-adopt"))
	s.edit(strings.Replace(kit.Read(s.source), "-g", "-g3", 1) + "MINE\n")
	kit.Output(t, s.setup("-undo"))
	kit.Contains(t, kit.Read(s.source), "\n#CFLAGS+=\t-g3\nMINE\n")
	kit.Equal(t, "make.conf", kit.Read(s.makeConf), "CFLAGS+=-g\n")
}

func TestAdoptKeepsWhatAnIncludedFileMayUse(t *testing.T) {
	s := newSite(t)
	kit.Write(t, s.root+"/local.mk", ".include \"deeper.mk\"\n")
	kit.Write(t, s.root+"/deeper.mk", ".if make(buildworld)\nA+=2\n.endif\n")
	kit.Write(t, s.makeConf, "B=1\n.sinclude \"${.CURDIR}/own.mk\"\nA=1\nC=1\n.include \"local.mk\"\n")
	kit.Contains(t, kit.Output(t, s.setup("-adopt")), "line 2 includes may use B", "line 5 includes may use A", "+ C=\t1", "comment out: line 4")
}

func TestUndoTakesBackOnlyItsOwnLines(t *testing.T) {
	s := newSite(t)
	s.edit("X+=1\n")
	kit.Write(t, s.makeConf, "X+=1\nA=1\n")
	other := kit.Write(t, s.root+"/other.conf", "B=1\n")
	kit.Output(t, s.setup("-adopt"))
	adopted := kit.Read(s.source)
	kit.Output(t, s.setup("-adopt", "-make-conf", other))
	kit.Output(t, s.setup("-undo", "-make-conf", other))
	kit.Equal(t, "the source", kit.Read(s.source), adopted)
	kit.Contains(t, kit.Run(s.setup("-undo")).Stderr, "has X+=1 too")
}

func TestAFirstSetupRefusesWhatWouldStopEveryMake(t *testing.T) {
	s := newSite(t)
	s.edit(".include \"/no/such.mk\"\n")
	kit.Write(t, s.makeConf, "A=1\n")
	kit.Contains(t, s.fails("setup", "-mk", s.root+"/buildflags.mk"), "would stop every make", "/no/such.mk")
	kit.Equal(t, "make.conf", kit.Read(s.makeConf), "A=1\n")
}

func TestAdoptRefuses(t *testing.T) {
	for says, spoil := range map[string]func(s *site){
		"not all users can read": func(s *site) { kit.Check(s, os.Chmod(s.makeConf, 0o600)) },
		"could not prove":        func(s *site) { kit.Write(s, s.makeConf, "A=1\n.error no\n") },
		"has make read /my.conf": func(s *site) { kit.Write(s, s.makeConf, "BUILDFLAGS_CONF=/my.conf\nA=1\n") },
		"a source of its own":    func(s *site) { s.settings("[[output]]\nfile = \"" + s.root + "/jail-make.conf\"\n") },
		"make it a copy": func(s *site) {
			kit.Link(s, s.makeConf, kit.Mkdir(s, filepath.Dir(s.source)+"/poudriere.d")+"/make.conf")
		},
		"B would change": func(s *site) { kit.Write(s, s.env["HOME"]+"/.buildflags.conf", "B:=${A:Unone}\n") },
	} {
		t.Run(says, func(t *testing.T) {
			s := newSite(t)
			kit.Write(t, s.makeConf, "A=1\n")
			spoil(s)
			before := kit.Read(s.makeConf)
			kit.Contains(t, s.fails("setup", "-adopt", "-mk", s.root+"/buildflags.mk"), says)
			kit.Equal(t, "the files", kit.Read(s.makeConf)+kit.Read(s.source), before)
		})
	}
}

func TestThePreviewShowsEachMovedLineOnce(t *testing.T) {
	s := newSite(t)
	s.edit("*/x11/* {\n\tB=1\n}\n")
	kit.Write(t, s.makeConf, ".if ${.CURDIR:M*/www/a}\nA=moved\n.endif\n")
	for _, c := range []struct{ flag, sign string }{{"-adopt", "+"}, {"-undo", "-"}} {
		preview := kit.Output(t, s.setup(c.flag, "-n"))
		kit.Contains(t, preview, "\n  "+c.sign+" */www/a {\n  "+c.sign+" \tA=\tmoved\n  "+c.sign+" }\n")
		kit.Equal(t, "times that it is shown in\n"+preview, strings.Count(preview, "A="), 1)
		kit.Output(t, s.setup(c.flag))
	}
}

func TestAdoptTakesCRLFWhereMakeDoes(t *testing.T) {
	h := smallHost(t)
	const conf = "# Mine.\r\nLIBS= -lm \r\n\r\n.if ${.CURDIR:M*/libffi}\r\nLIBS+=-lz\r\n.endif\r\n"
	h.put("/etc/make.conf", conf+"MAKE_ARGS= a \\\r\n\tb\r\n")
	kit.Contains(t, h.fails("setup", "-adopt", "-mk", h.root+"/buildflags.mk"), h.makeConf+":7: make does not continue")

	h.put("/etc/make.conf", conf)
	kit.Contains(t, kit.Run(h.command("setup", "-adopt", "-mk", h.root+"/buildflags.mk")).Stdout, "the same value")
	kit.Contains(t, kit.Read(h.source), "*/libffi {", "LIBS+=\t-lz")
	kit.Equal(t, "a CR in the source", strings.Contains(kit.Read(h.source), "\r"), false)
	kit.Equal(t, "LIBS", h.value("devel/libffi", "${LIBS}"), "-lm -lz")
	kit.Output(t, h.command("setup", "-undo"))
	kit.Equal(t, "make.conf after -undo", kit.Read(h.makeConf), conf)
}
