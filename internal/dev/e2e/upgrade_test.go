package e2e

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	kit "buildflagsd/internal/dev/testkit"
)

// released returns a file as the first release of format 1 wrote it, moved to this site.
func (s *site) released(name string) string {
	text := strings.ReplaceAll(kit.Read("testdata/format1/"+name), "@ROOT@", s.root)
	_, sealed, _ := strings.Cut(text, "\n")
	return strings.Replace(text, "@SUM@", fmt.Sprintf("%x", sha256.Sum256([]byte(sealed))), 1)
}

func TestAReleasedCacheStillServes(t *testing.T) {
	eachMake(t, func(s *site) {
		// The state names these times.
		write := func(path, text string, seconds int64) {
			kit.Check(s, os.Chtimes(kit.Write(s, path, text), time.Time{}, time.Unix(seconds, 0)))
			kit.Check(s, os.Chtimes(kit.Write(s, fmt.Sprint(s.cache, ".stamp-", seconds*1e9), ""), time.Time{}, time.Unix(seconds, 0)))
		}
		write(s.source, "*/www/a {A=released}\n", 1e9)
		write(s.cache, s.released("flags.mk"), 1e9+1)
		kit.Write(s, s.cache+".state", s.released("flags.mk.state"))
		s.install()
		s.expect("released", "BUILDFLAGSD=/not/needed")

		s.edit("}\n")
		result := kit.Run(s.make())
		kit.Equal(s, "the last good settings", result.Stdout, "released\n")
		kit.Contains(s, result.Stderr, "buildflags.conf:1:1")
		s.edit("A=mended\n")
		s.expect("mended")
	})
}

// An upgrade does not rewrite a buildflags.mk that setup or mk made for other paths.
func TestAReleasedLoaderStillWorks(t *testing.T) {
	eachMake(t, func(s *site) {
		s.ready("A=1\n")
		kit.Link(s, program, s.root+"/buildflagsd")
		kit.Write(s, s.root+"/buildflags.mk", s.released("buildflags.mk"))
		s.expect("1", "BUILDFLAGSD=/not/needed")
		s.edit("A=2\n")
		s.age(time.Minute, s.source)
		s.expect("2")
		s.startDaemon()
		kit.Equal(s, "processes with the daemon", s.processes("recurse"), 0)
	})
}
