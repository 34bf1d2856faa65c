package e2e

import (
	"fmt"
	"os"
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func TestOutputsAreKeptFreshAndStandAlone(t *testing.T) {
	s := newSite(t)
	jail, own := s.root+"/jail", s.root+"/etc/synth.conf"
	plain, rooted := s.root+"/poudriere.d/make.conf", s.root+"/synth/make.conf"
	kit.Link(t, kit.Mkdir(t, s.root+"/host"), s.root+"/tree")
	kit.Link(t, "/inside", jail+"/xports")
	kit.Mkdir(t, jail+"/inside")
	s.settings(fmt.Sprintf("poll = '1h'\nlease = '3h'\n[[output]]\nfile = %q\n[[output]]\nfile = %q\nsource = %q\nroot = %q\n", plain, rooted, own, jail))
	s.edit(s.root + "/tree/* {B=1}\n*/www/a {A=1}\n")
	kit.Write(t, own, "/xports/* {A=1}\n")
	s.once()
	kit.Contains(t, kit.Read(plain), s.root+"/tree/*")
	kit.Contains(t, kit.Read(rooted), ":M/inside/*")
	kit.Contains(t, kit.Read(rooted), kit.Output(t, s.exec(program, "translate", "-exact", "-root", jail, own)))

	// poudriere pastes its files together.
	pasted := kit.Write(t, s.root+"/pasted", "A=0\n"+kit.Read(plain)+kit.Read(rooted)+"A+=end\n")
	kit.Equal(t, "A", kit.Values(t, s.bmake, pasted, s.dir, "A")["A"], "1 end")

	daemon := s.startDaemon()
	kit.Write(t, own, "A=2\n")
	kit.Eventually(t, "the edit", func() bool { return strings.Contains(kit.Read(rooted), "A=2") })
	kit.Check(t, os.Remove(plain))
	kit.Eventually(t, "the deleted file", func() bool { return kit.Exists(plain) })
	kit.Write(t, own, "}\n")
	daemon.log.Await(t, "synth.conf:1:1")
	kit.Contains(t, kit.Read(rooted), "A=2")
	status := kit.Run(s.command("status"))
	kit.Equal(t, "exit code", status.Code, 1)
	kit.Contains(t, status.Stdout, plain+" is fresh", rooted+" is broken")
}

func TestAForeignFileIsNeverOverwritten(t *testing.T) {
	s := newSite(t)
	theirs := kit.Write(t, s.root+"/make.conf", "MINE=1\n")
	kit.Link(t, theirs, s.root+"/link.conf")
	s.edit("A=1\n")
	for _, file := range []string{theirs, s.root + "/link.conf"} {
		s.settings(fmt.Sprintf("[[output]]\nfile = %q\n", file))
		result := kit.Run(s.command("-once"))
		kit.Equal(t, "exit code", result.Code, 1)
		kit.Contains(t, result.Stderr, file+": not written by buildflagsd")
		kit.Equal(t, "their file", kit.Read(file), "MINE=1\n")
		kit.Contains(t, kit.Read(s.cache), "A=1")
	}
}

func TestTheDaemonKeepsAGNUOutputFresh(t *testing.T) {
	s := newSite(t)
	s.env["MAKEFILES"] = s.root + "/gnu.mk"
	s.settings(fmt.Sprintf("[[output]]\nfile = %q\ndialect = 'gnu'\n", s.env["MAKEFILES"]))
	kit.Write(t, s.dir+"/Makefile", "all:\n\t@echo $(A)\n")
	daemon := s.startDaemon()
	s.edit("*/www/a {A=1}\n")
	gmake := kit.GNUMake(t)
	kit.Eventually(t, "the value", func() bool { return kit.Output(t, s.exec(gmake)) == "1\n" })

	// What only BSD make can read still reaches the cache.
	s.edit("A=${B:tu}\n")
	daemon.log.Await(t, "in the gnu dialect")
	s.awaitCache(":tu")
	kit.Equal(t, "the last good value", kit.Output(t, s.exec(gmake)), "1\n")
}
