package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	kit "buildflagsd/internal/dev/testkit"
)

func TestTheNextMakeIsRightWithNoDaemon(t *testing.T) {
	for name, change := range map[string]func(s *site) string{
		"edit":           func(s *site) string { s.edit("A=2\n"); return "2" },
		"older restored": func(s *site) string { s.edit("A=2\n"); s.age(48*time.Hour, s.source); return "2" },
		"future time": func(s *site) string {
			s.age(-time.Hour, s.source)
			s.expect("1")
			s.edit("A=2\n")
			return "2"
		},
		"drop-in added":  func(s *site) string { kit.Write(s, s.source+".d/a.conf", "A+=a\n"); return "1 a" },
		"source deleted": func(s *site) string { os.Remove(s.source); return "-" },
		"cache deleted":  func(s *site) string { os.Remove(s.cache); return "1" },
		"cache edited":   func(s *site) string { kit.Write(s, s.cache, "A=edited\n"); s.age(time.Minute, s.cache); return "1" },
		"folder deleted": func(s *site) string { os.RemoveAll(filepath.Dir(s.cache)); return "1" },
		"edits within a second": func(s *site) string {
			for i := range 10 {
				s.edit(fmt.Sprintf("A=%d\n", i))
				s.expect(fmt.Sprint(i))
			}
			return "9"
		},
		"drop-ins come and go": func(s *site) string {
			dir := s.source + ".d"
			s.age(time.Hour, kit.Write(s, dir+"/a.conf", "A+=a\n"), dir)
			s.expect("1 a")
			s.age(time.Hour, kit.Write(s, dir+"/b.conf", "A+=b\n"))
			s.age(time.Minute, dir)
			s.expect("1 a b")
			os.Remove(dir + "/a.conf")
			return "1 b"
		},
		"location's symlink stops dangling": func(s *site) string {
			kit.Link(s, s.root+"/mnt", s.root+"/tree")
			s.ready(s.root + "/tree/* {A=2}\n")
			s.expect("-")
			s.dir = kit.Mkdir(s, s.root+"/mnt/a")
			return "2"
		},
		"location's symlink repointed": func(s *site) string {
			kit.Link(s, kit.Mkdir(s, s.root+"/elsewhere"), s.root+"/tree")
			s.ready(s.root + "/tree/* {A=2}\n")
			s.expect("-")
			kit.Link(s, s.root+"/ports", s.root+"/tree")
			return "2"
		},
	} {
		t.Run(name, func(t *testing.T) {
			eachMake(t, func(s *site) {
				s.ready("A=1\n")
				s.expect("1")
				want := change(s)
				s.expect(want)
				s.expect(want)
				kit.Contains(s, kit.Output(s, s.command("status")), "is fresh")
			})
		})
	}
}

func TestTheNextMakeIsRightAfterTheDaemon(t *testing.T) {
	eachMake(t, func(s *site) {
		s.settings("lease = '3s'")
		s.ready("A=1\n")
		s.startDaemon().end(syscall.SIGTERM)
		s.edit("A=2\n")
		s.expect("2")

		s.startDaemon().end(syscall.SIGKILL)
		expiry := time.Now().Add(3 * time.Second)
		s.edit("A=3\n")
		kit.Eventually(s, "the end of the lease", func() bool { return time.Now().After(expiry) })
		s.expect("3")
	})
}

func TestVerify(t *testing.T) {
	s := newSite(t)
	s.preamble = withoutMtime
	s.settings("lease = '1h'")
	s.ready("A=1\n")
	s.startDaemon().end(syscall.SIGKILL)
	s.edit("A=2\n")
	s.expect("1")
	s.expect("2", "BUILDFLAGS_VERIFY=always")
	os.Remove(s.cache + ".lease")
	s.edit("A=3\n")
	s.expect("2", "BUILDFLAGS_VERIFY=never")
	s.expect("other", "BUILDFLAGS_VERIFY=never", "BUILDFLAGS_CONF="+kit.Write(t, s.root+"/other.conf", "A=other\n"))
	os.Remove(s.cache)
	s.expect("3", "BUILDFLAGS_VERIFY=never")
}

func TestALeaseDoesNotCoverARepointedLocation(t *testing.T) {
	s := newSite(t)
	s.preamble = withoutMtime
	s.settings("lease = '1h'")
	kit.Link(t, kit.Mkdir(t, s.root+"/elsewhere"), s.root+"/tree")
	s.ready(s.root + "/tree/* {A=1}\n")
	s.startDaemon().end(syscall.SIGKILL)
	kit.Link(t, s.root+"/ports", s.root+"/tree")
	s.expect("1")
}

func TestTheLeaseIsRenewed(t *testing.T) {
	s := newSite(t)
	s.settings("lease = '3s'")
	s.startDaemon()
	first := kit.Read(s.cache + ".lease")
	kit.Eventually(t, "a new lease", func() bool { return kit.Read(s.cache+".lease") != first })
}

func TestProcessCounts(t *testing.T) {
	s := newSite(t)
	s.preamble = withoutMtime
	s.ready("A=1\n")
	kit.Equal(t, "older make and its sub-make", s.processes("recurse"), 1)
	s.edit("A=2\n")
	kit.Equal(t, "stale, with a sub-make", s.processes("recurse"), 2)
	kit.Equal(t, "just refreshed", s.processes("recurse"), 1)
	s.startDaemon()
	kit.Equal(t, "with the daemon", s.processes("recurse"), 0)
	s.env["TZ"] = "XXX-13"
	kit.Equal(t, "in another time zone", s.processes("recurse"), 0)
	kit.Equal(t, "not trusting the lease", s.processes("recurse", "BUILDFLAGS_VERIFY=always"), 1)
}

func TestMtimeNeedsNoProcess(t *testing.T) {
	s := newSite(t)
	s.useMtime()
	s.age(time.Hour, kit.Write(t, s.env["HOME"]+"/.buildflags.conf", "A=user\n"))
	s.ready("A+=1\n")
	s.expect("user 1")
	kit.Equal(t, "no daemon", s.processes("recurse"), 0)
	s.settings("poll = '1h'\nlease = '3h'")
	s.startDaemon()
	state := kit.Read(s.cache + ".state")
	s.edit("A=2\n")
	// The daemon withholds its word from a young source, and from one that changed during a refresh.
	withheld := regexp.MustCompile(`(\.if|&&) 0\b`)
	kit.Eventually(t, "the daemon to vouch for the new time", func() bool {
		now := kit.Read(s.cache + ".state")
		return now != "" && now != state && !withheld.MatchString(now)
	})
	kit.Equal(t, "after an edit", s.processes("recurse"), 0)
}

func TestWithMtimeASubMakeSeesAnEdit(t *testing.T) {
	s := newSite(t)
	s.useMtime()
	s.preamble += "edit:\n\t@echo A=3 >" + s.source + "\n"
	s.ready("A=1\n")
	s.edit("A=2\n")
	kit.Equal(t, "A", kit.Output(t, s.make("edit", "recurse")), "3\n")
}

func TestBrokenSource(t *testing.T) {
	const broken, where = "A=2\n#\nB=x -$'#\n", "buildflags.conf:3:5: error: \"-$'\" cannot be"
	warns := func(s *site) {
		s.Helper()
		result := kit.Run(s.make("recurse"))
		kit.Equal(s, "output", result.Stdout, "1\n")
		kit.Equal(s, "lines in "+result.Stderr, strings.Count(result.Stderr, "\n"), 1)
		kit.Contains(s, result.Stderr, "warning", where)
	}
	stops := func(s *site) {
		s.Helper()
		result := kit.Run(s.make())
		kit.Equal(s, "exit code", result.Code, 1)
		kit.Contains(s, result.Stderr, where)
	}
	eachMake(t, func(s *site) {
		s.settings("")
		s.edit(broken)
		s.install()
		stops(s)
		stops(s)

		s.ready("A=1\n")
		s.edit(broken)
		warns(s)
		warns(s)
		s.env["MAKELEVEL"] = "1" // As under GNU make.
		warns(s)
		delete(s.env, "MAKELEVEL")
		daemon := s.startDaemon()
		warns(s)
		daemon.end(syscall.SIGTERM)

		s.settings("on_error = 'fail'")
		kit.Equal(s, "exit code", kit.Run(s.command("-once")).Code, 1)
		stops(s)
		s.edit("A=3\n")
		s.expect("3")
	})
}

func TestNoSourceAndNoCacheCostsNothing(t *testing.T) {
	s := newSite(t)
	s.install()
	s.expect("-")
	kit.Equal(t, "processes", s.processes(), 0)
}

func TestAMissingProgramIsNotPassedOver(t *testing.T) {
	s := newSite(t)
	s.ready("A=1\n")
	s.edit("A=2\n")
	result := kit.Run(s.make("BUILDFLAGSD=/missing"))
	kit.Equal(t, "output", result.Stdout, "1\n")
	kit.Contains(t, result.Stderr, "may be out of date")
	os.Remove(s.cache)
	kit.Equal(t, "exit code", kit.Run(s.make("BUILDFLAGSD=/missing")).Code, 1)
}

func TestOddPathsStayText(t *testing.T) {
	eachMake(t, func(s *site) {
		odd := s.root + "/a b'c\"d$e#f\\:(g;`touch hit`"
		s.source, s.cache, s.program = odd+"/etc/bf.conf", odd+"/db/flags.mk", odd+"/buildflagsd"
		s.env["HOME"] = kit.Mkdir(s, odd+"/home")
		kit.Check(s, os.Link(program, s.program))
		s.flags = []string{"-config", kit.Write(s, odd+"/settings.toml", "")}
		s.age(time.Hour, kit.Write(s, odd+"/home/.buildflags.conf", "A=user\n"))
		s.ready("A+=1\n")
		s.expect("user 1")
		s.expect("user 1", "BUILDFLAGSD=/not/needed")
		s.edit("A+=2\n")
		s.age(time.Minute, s.source)
		kit.Equal(s, "a sub-make", kit.Output(s, s.make("recurse", "SUBFLAGS=BUILDFLAGSD=/not/needed")), "user 2\n")
		s.env["BUILDFLAGS_CONF"] = kit.Write(s, odd+"/other.conf", "A+=3\n")
		s.expect("user 3")
		kit.Equal(s, "a path was run", kit.Exists(s.dir+"/hit"), false)
	})
}

func TestADeletedCacheIsNotCalledTheLastGoodSettings(t *testing.T) {
	eachMake(t, func(s *site) {
		s.ready("A=1\n")
		s.edit("}\n")
		s.age(time.Minute, s.source)
		kit.Equal(s, "exit code of -once", kit.Run(s.command("-once")).Code, 1)
		kit.Check(s, os.Remove(s.cache))
		result := kit.Run(s.make())
		kit.Equal(s, "exit code", result.Code, 1)
		kit.Contains(s, result.Stderr, "buildflags.conf:1:1")
		kit.Equal(s, "a word of last good settings in "+result.Stderr, strings.Contains(result.Stderr, "last good"), false)
	})
}
