package e2e

import (
	"strings"
	"syscall"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func TestTheMainJob(t *testing.T) {
	for _, how := range []string{"daemon", "once"} {
		t.Run(how, func(t *testing.T) {
			s := newSite(t)
			sample := kit.Read(checkout + "/examples/buildflags.conf.sample")
			s.edit(sample)
			s.preamble = "BUILDFLAGS_VERIFY=never\nA=${MAKE_JOBS_NUMBER}\n"
			s.install()
			refresh := s.once
			if how == "daemon" {
				s.startDaemon()
				refresh = func() { s.awaitCache("NUMBER=7") }
			} else {
				s.once()
			}
			s.expect("4")
			s.dir = kit.Mkdir(t, s.root+"/ports/www/firefox")
			s.expect("2")
			s.edit(strings.Replace(sample, "NUMBER=2", "NUMBER=7", 1))
			refresh()
			s.expect("7")
		})
	}
}

func TestSignals(t *testing.T) {
	s := newSite(t)
	s.settings("poll = '1h'\nlease = '3h'\n")
	s.ready(s.root + "/far/link/* {A=1}\n")
	for signal, target := range map[syscall.Signal]string{syscall.SIGTERM: "/far/one", syscall.SIGINT: "/far/two"} {
		daemon := s.startDaemon("-pidfile", s.root+"/pid")
		s.once()
		kit.Link(t, kit.Mkdir(t, s.root+target), s.root+"/far/link")
		kit.Check(t, daemon.Process.Signal(syscall.SIGHUP))
		s.awaitCache(target)
		kit.Contains(t, kit.Output(t, s.command("status")), "daemon: running, pid "+kit.Read(s.root+"/pid"))
		kit.Equal(t, "exit code", daemon.end(signal), 0)
		kit.Equal(t, "lease or pid file left", kit.Exists(s.cache+".lease") || kit.Exists(s.root+"/pid"), false)
	}
}

func TestTheSampleSparesWorkDirectories(t *testing.T) {
	s := newSite(t)
	s.preamble = "A=${MAKE_JOBS_NUMBER:U-}\n"
	s.ready(kit.Read(checkout + "/examples/buildflags.conf.sample"))
	for dir, want := range map[string]string{
		"/ports/www/a/work/a-1": "-", "/ports/www/a/work-py311/a-1": "-", "/ports/www/work-tool": "4", "/poudriere/ports/default/www/a": "4",
	} {
		s.dir = kit.Mkdir(t, s.root+dir)
		s.expect(want)
	}
}
