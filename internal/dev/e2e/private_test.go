package e2e

import (
	"os"
	"testing"
	"time"

	kit "buildflagsd/internal/dev/testkit"
)

func TestUnprivilegedUserWithAStaleSystemCache(t *testing.T) {
	eachMake(t, func(s *site) {
		s.ready("A=1\n")
		system := kit.Read(s.cache)
		s.becomeNobody()
		s.edit("}\n")
		result := kit.Run(s.make())
		kit.Equal(s, "the system's last good settings", result.Stdout, "1\n")
		kit.Contains(s, result.Stderr, "buildflags.conf:1:1")
		s.edit("A=2\n")
		s.age(time.Minute, s.source)
		kit.Equal(s, "a sub-make", kit.Output(s, s.make("recurse", "SUBFLAGS=BUILDFLAGSD=/not/needed")), "2\n")
		kit.Equal(s, "system cache", kit.Read(s.cache), system)
		kit.Equal(s, "private caches", len(s.entries(s.env["HOME"]+"/.cache/buildflagsd")) > 0, true)
	})
}

func TestTheUsersFileComesFirst(t *testing.T) {
	eachMake(t, func(s *site) {
		s.ready("A+=system\n")
		s.startDaemon()
		own := kit.Write(s, s.env["HOME"]+"/.buildflags.conf", "A=one\n")
		s.expect("one system")
		kit.Write(s, own, "A=two\n")
		s.expect("two system")
		s.expect("else system", "BUILDFLAGS_USER="+kit.Write(s, s.root+"/else.conf", "A=else\n"))
		s.expect("system", "BUILDFLAGS_USER=/dev/null")
		s.expect("two", "BUILDFLAGS_CONF=")
		os.Remove(own)
		s.expect("system")
	})
}

func TestAnotherConfLeavesTheSystemCacheAlone(t *testing.T) {
	eachMake(t, func(s *site) {
		s.ready("A=system\n")
		other := "BUILDFLAGS_CONF=" + kit.Write(s, s.root+"/other.conf", "A=other\n")
		kit.Equal(s, "a sub-make's own", kit.Output(s, s.make("recurse", "SUBFLAGS="+other)), "other\n")
		s.expect("-", "BUILDFLAGS_CONF=/missing")
		s.expect("system", "BUILDFLAGS_CACHE="+s.root+"/second/flags.mk")
		kit.Contains(s, kit.Read(s.root+"/second/flags.mk"), "A=system")
		os.Remove(s.cache)
		s.expect("other", other)
		kit.Equal(s, "the vacant cache was taken", kit.Exists(s.cache), false)
		s.startDaemon()
		s.expect("other", other)
		s.expect("system")
	})
}

func TestRootWritesNothingInAnotherUsersHome(t *testing.T) {
	eachMake(t, func(s *site) {
		s.becomeNobody()
		s.user = nil
		s.ready("A+=system\n")
		kit.Write(s, s.env["HOME"]+"/.buildflags.conf", "A=user\n")
		s.expect("user system")
		s.expect("user other", "BUILDFLAGS_CONF="+kit.Write(s, s.root+"/other.conf", "A+=other\n"))
		kit.Equal(s, "files at home", len(s.entries(s.env["HOME"])), 1)
	})
}

func TestReadOnlyOrUnsetHome(t *testing.T) {
	eachMake(t, func(s *site) {
		s.ready("A=1\n")
		s.becomeNobody()
		planted := kit.Mkdir(s, s.env["TMPDIR"]+"/buildflagsd-65534-0")
		kit.Check(s, os.Chmod(planted, 0o777))
		kit.Check(s, os.Chmod(s.env["HOME"], 0o555))
		s.edit("A=2\n")
		s.expect("2")
		delete(s.env, "HOME")
		s.edit("A=3\n")
		s.expect("3")
		kit.Equal(s, "files in another user's directory", len(s.entries(planted)), 0)
		kit.Equal(s, "directories, one of them reused", len(s.entries(s.env["TMPDIR"])), 2)
	})
}

func TestAnySpellingOfASourceWorks(t *testing.T) {
	eachMake(t, func(s *site) {
		s.ready("A+=system\n")
		kit.Write(s, s.dir+"/x.conf", "A+=x\n")
		kit.Write(s, s.env["HOME"]+"/.buildflags.conf", "A=user\n")
		s.env["HOME"] += "/"
		for spelling, want := range map[string]string{"x.conf": "x", "../a/./x.conf": "x", s.root + "//etc/buildflags.conf": "system"} {
			s.expect("user "+want, "BUILDFLAGS_CONF="+spelling)
			kit.Equal(s, "a sub-make", kit.Output(s, s.make("recurse", "BUILDFLAGS_CONF="+spelling)), "user "+want+"\n")
		}
		s.expect("user system")
	})
}

func TestAMendedPermissionIsNoticed(t *testing.T) {
	eachMake(t, func(s *site) {
		s.edit("A=1\n")
		s.age(time.Hour, s.source)
		s.install()
		s.becomeNobody()
		kit.Check(s, os.Chown(kit.Mkdir(s, s.root+"/db"), nobody, nobody))
		kit.Check(s, os.Chmod(s.source, 0o600))
		kit.Contains(s, kit.Run(s.make()).Stderr, "permission denied")
		kit.Check(s, os.Chmod(s.source, 0o644))
		s.expect("1")
	})
}
