package e2e

import (
	"fmt"
	"os"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func TestTheUsersFileIsNeverTakenForOurs(t *testing.T) {
	s := newSite(t)
	s.edit("A=1\n")
	mine := kit.Write(t, s.root+"/mine/make.conf", "MINE=1\n")
	kit.Contains(t, s.fails("-pidfile", mine), "not a pid file")
	s.cache = mine
	for _, args := range [][]string{{"-once"}, {"-once"}, {}, {"setup", "-mk", s.root + "/buildflags.mk"}} {
		kit.Contains(t, s.fails(args...), mine+": not written by buildflagsd")
	}
	s.install()
	s.expect("1")
	kit.Equal(t, "the file", kit.Read(mine), "MINE=1\n")
	kit.Equal(t, "files beside it", len(s.entries(s.root+"/mine")), 1)
	s.cache = kit.Mkdir(t, s.root+"/directory")
	kit.Contains(t, s.fails("-once"), "not written by buildflagsd")
}

func TestAMangledCacheIsReplacedAndKept(t *testing.T) {
	s := newSite(t)
	s.ready("A=1\n")
	whole := kit.Read(s.cache)
	kit.Write(t, s.cache, "A=by hand\n")
	s.once()
	kit.Equal(t, "what stood there", kit.Read(s.cache+".replaced"), "A=by hand\n")
	for _, mangled := range []string{"", whole[:40], whole[40:]} {
		kit.Write(t, s.cache, mangled)
		kit.Check(t, os.Remove(s.cache+".state"))
		s.once()
		kit.Equal(t, "the cache", kit.Read(s.cache), whole)
	}
}

func TestAnAbsentSourceEmptiesNothingInSilence(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(s *site)
		says  string
	}{
		"misspelt": {func(s *site) { s.settings(fmt.Sprintf("[[output]]\nfile = 'out.conf'\nsource = %q", s.source+"x")) }, "confx: "},
		"link":     {func(s *site) { kit.Link(s, "/unmounted/buildflags.conf", s.source) }, "is a link to /unmounted"},
		"drop-ins": {func(s *site) { kit.Link(s, "/unmounted", s.source+".d") }, "is a link to /unmounted"},
		"drop-in":  {func(s *site) { kit.Link(s, "/unmounted", s.source+".d/a.conf") }, "is a link to /unmounted"},
		"directory": {func(s *site) {
			kit.Check(s, os.RemoveAll(s.root+"/etc"))
			kit.Link(s, "/unmounted", s.root+"/etc")
		}, "is a link to /unmounted"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.settings("[[output]]\nfile = 'out.conf'")
			s.ready("A=1\n")
			c.spoil(s)
			for _, command := range []string{"-once", "status", "check"} {
				kit.Contains(t, s.fails(command), c.says)
			}
			kit.Contains(t, kit.Read(s.root+"/out.conf"), "A=1")
			kit.Equal(t, "A", kit.Run(s.make("-V", "A")).Stdout, "1\n")
		})
	}
}

func TestAMissingMainSourceWarnsOnceOfWhatItEmpties(t *testing.T) {
	s := newSite(t)
	s.settings("[[output]]\nfile = 'out.conf'")
	s.once()
	s.ready("A=1\n")
	kit.Check(t, os.Remove(s.source))
	result := kit.Run(s.command("-once"))
	kit.Equal(t, "exit code", result.Code, 0)
	kit.Contains(t, result.Stderr, s.cache+" has lost all its settings", "out.conf has lost all its settings")
	s.once()
}

func TestASecretIsNotSpreadInSilence(t *testing.T) {
	s := newSite(t)
	s.edit("TOKEN=secret\n")
	recordMode := func() os.FileMode {
		info, err := os.Stat(s.cache + ".accepted")
		kit.Check(t, err)
		return info.Mode()
	}
	kit.Output(t, s.command("affected", "-accept"))
	kit.Equal(t, "the record of a public source", recordMode(), 0o644)
	kit.Check(t, os.Chmod(s.source, 0o600))
	kit.Output(t, s.command("affected", "www/a"))
	kit.Equal(t, "the old record", recordMode(), 0o600)
	kit.Output(t, s.command("affected", "-accept"))
	kit.Equal(t, "the new record", recordMode(), 0o600)

	kit.Check(t, os.Chmod(s.root+"/db", 0o775))
	for _, said := range []string{s.fails("check", "-strict"), kit.Run(s.setup()).Stderr} {
		kit.Contains(t, said, "all can read its settings in "+s.cache, "others than its owner can write "+s.root+"/db")
	}
}

func TestPermissionDeniedSaysWhatToDo(t *testing.T) {
	s := newSite(t)
	s.ready("A=1\n")
	s.becomeNobody()
	for _, args := range [][]string{{"-once"}, {}, {"affected", "-accept"}} {
		kit.Contains(t, s.fails(args...), "permission denied; run this as root", "-cache")
	}
}
