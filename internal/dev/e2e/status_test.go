package e2e

import (
	"fmt"
	"os"
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func (s *site) setUp() { kit.Output(s, s.command("setup", "-mk", s.root+"/buildflags.mk")) }

func TestStatusAsksMake(t *testing.T) {
	prepend := func(s *site, text string) { kit.Write(s, s.makeConf, text+kit.Read(s.makeConf)) }
	for says, spoil := range map[string]func(s *site){
		"does not include buildflags.mk": func(s *site) { kit.Output(s, s.command("setup", "-undo")) },
		"other.conf does not include":    func(s *site) { s.env["MAKECONF"], s.env["__MAKE_CONF"] = "/other.conf", "/other.conf" },
		`make reads \"/else.conf\"`:      func(s *site) { prepend(s, "BUILDFLAGS_CONF=/else.conf\n") },
		"moved.conf; remove any":         func(s *site) { s.source = kit.Write(s, s.root+"/moved.conf", "A=2\n"); s.once() },
		"make failed":                    func(s *site) { prepend(s, ".error no\n") },
		"the user's file has errors":     func(s *site) { kit.Write(s, s.env["HOME"]+"/.buildflags.conf", "}\n") },
		"which is not ours": func(s *site) {
			kit.Write(s, s.makeConf, fmt.Sprintf(".include %q\n", kit.Write(s, s.root+"/bsda2/buildflags.mk", "")))
		},
	} {
		t.Run(says, func(t *testing.T) {
			s := newSite(t)
			s.edit("A=1\n")
			s.setUp()
			kit.Contains(t, kit.Output(t, s.command("status", "-strict")), "make:   in force: "+s.makeConf+" includes "+s.root+"/buildflags.mk")
			spoil(s)
			kit.Contains(t, kit.Output(t, s.command("status")), "is fresh", "NOT in force")
			kit.Contains(t, s.fails("status", "-strict", "-json"), `"in_force": false`, says)
		})
	}
}

func TestStatusOfAStaleCacheChangesNothing(t *testing.T) {
	s := newSite(t)
	s.edit("A=1\n")
	s.setUp()
	s.edit("A=2\n")
	own := kit.Write(t, s.env["HOME"]+"/.buildflags.conf", "B=1\n")
	kit.Contains(t, s.fails("status"), "is stale", "make:   in force", "user:   "+own)
	kit.Equal(t, "files at home", len(s.entries(s.env["HOME"])), 1)
	s.env["BUILDFLAGSD"] = "/missing"
	kit.Contains(t, s.fails("status"), "make cannot run /missing")
	s.env["BUILDFLAGS_VERIFY"] = "never"
	kit.Contains(t, s.fails("status"), "takes the stale cache for fresh")
}

func TestStatusKnowsAnOlderDaemon(t *testing.T) {
	s := newSite(t)
	s.program = s.root + "/buildflagsd"
	upgrade := func() {
		kit.Output(t, s.exec("cp", "-p", program, s.program+".new"))
		kit.Check(t, os.Rename(s.program+".new", s.program))
	}
	upgrade()
	s.startDaemon()
	kit.Contains(t, kit.Output(t, s.command("status", "-json")), `"daemon_outdated": false`)
	kit.Eventually(t, "a later time", func() bool {
		upgrade()
		return strings.Contains(kit.Output(t, s.command("status")), "older than this program")
	})
}

func TestExplainReadsTheConfigWhereTheIncludeStands(t *testing.T) {
	s := newSite(t)
	s.edit("A+=config\nB=config\n.if defined(LATE)\nA+=wrong\n.endif\n")
	kit.Write(t, s.makeConf, "A=early\n")
	s.setUp()
	kit.Write(t, s.makeConf, kit.Read(s.makeConf)+"A+= \\\n late\nB=conf\nLATE=yes\n")
	kit.Contains(t, kit.Output(t, s.command("explain")),
		"A = early config late\n  from sys.mk, make.conf or the environment: early\n  "+s.source+":1: A+=config\n  "+s.makeConf+":4: A+= late\n",
		"B = conf\n  "+s.source+":2: B=config\n  "+s.makeConf+":6: B=conf\n")
}
