package cache

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/beside"
	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/internal/host/source"
)

func scratch(t *testing.T, text string) Config {
	dir := kit.Dir(t)
	return Config{Source: kit.Write(t, dir+"/etc/buildflags.conf", text), Path: dir + "/db/deep/flags.mk", Settle: time.Millisecond}
}

func refresh(t *testing.T, config Config) Outcome {
	t.Helper()
	report := New(config).Refresh(t.Context())
	kit.Check(t, report.Err())
	return report.Files[0]
}

func TestSameInputGivesSameBytesAndNoWrite(t *testing.T) {
	config := scratch(t, "A=1\n")
	kit.Equal(t, "published", refresh(t, config).Published, true)
	first, written := kit.Read(config.Path), kit.Version(t, config.Path)
	kit.Contains(t, first, "format 1", config.Source)

	kit.Write(t, config.Source, "# Only a comment is new.\nA=1\n")
	kit.Equal(t, "published", refresh(t, config).Published, false)
	kit.Equal(t, "times", kit.Version(t, config.Path), written)

	config.Path += ".other"
	refresh(t, config)
	kit.Equal(t, "text", kit.Read(config.Path), first)
}

func TestModesIgnoreTheUmask(t *testing.T) {
	config := scratch(t, "A=1\n")
	defer syscall.Umask(syscall.Umask(0o077))
	refresh(t, config)
	for path, want := range map[string]os.FileMode{config.Path: 0o644, config.Path + beside.State: 0o644, filepath.Dir(config.Path): 0o755} {
		info, err := os.Stat(path)
		kit.Check(t, err)
		kit.Equal(t, path, info.Mode().Perm(), want)
	}
}

func TestDropInsFollowInNameOrder(t *testing.T) {
	config := scratch(t, "A=main")
	for _, name := range []string{"20.conf", "10.conf", "10.conf~", ".#10.conf", "README"} {
		kit.Write(t, config.Source+".d/"+name, "A+=\""+name+"\"\n")
	}
	refresh(t, config)
	kit.Equal(t, "A", kit.Values(t, kit.BSDMake(t), config.Path, "/", "A")["A"], `main "10.conf" "20.conf"`)
}

func TestRefusedSourcesKeepTheCache(t *testing.T) {
	for want, spoil := range map[string]func(path string) error{
		"buildflags.conf:2:1: error": func(path string) error { return os.WriteFile(path, []byte("A=2\n}\n"), 0o644) },
		"nesting deeper than 100":    func(path string) error { return os.WriteFile(path, []byte(strings.Repeat("*{", 4<<20)), 0o644) },
		"limit of 16 MiB":            func(path string) error { return os.Truncate(path, 1<<32) },
		"conf: not a regular file":   func(path string) error { os.Remove(path); return syscall.Mkfifo(path, 0o644) },
		"x.conf: not a regular file": func(path string) error { return os.MkdirAll(path+".d/x.conf", 0o755) },
	} {
		config := scratch(t, "A=1\n")
		refresh(t, config)
		good := kit.Read(config.Path)
		kit.Check(t, spoil(config.Source))
		kit.Contains(t, fmt.Sprint(New(config).Refresh(t.Context()).Err()), want)
		kit.Equal(t, "cache", kit.Read(config.Path), good)
		kit.Equal(t, "state", New(config).Status().State, Broken)
	}
}

func TestASourceIsNeverTheCache(t *testing.T) {
	config := scratch(t, "A=1\n")
	for _, config.Path = range []string{config.Source, config.Source + ".d/x.conf"} {
		kit.Contains(t, fmt.Sprint(New(config).Refresh(t.Context()).Err()), "is read as a source")
		kit.Equal(t, "source", kit.Read(config.Source), "A=1\n")
	}
}

// The danger is a state file or lease that vouches for the wrong cache.
func TestFailureAtEachWriteVouchesForNothing(t *testing.T) {
	for _, failing := range []string{"", beside.State, beside.Lease} {
		config := scratch(t, "A=old\n")
		c := New(config)
		kit.Check(t, c.Claim(time.Minute))
		defer c.Release()
		kit.Check(t, c.Refresh(t.Context()).Err())

		kit.Write(t, config.Source, "A=new\n")
		c.lease.issued = time.Time{}
		c.lease.length *= 2
		c.write = func(path string, data []byte) error {
			if path == config.Path+failing {
				return syscall.EIO
			}
			return atomicfile.Write(path, data)
		}
		kit.Equal(t, "error", c.Refresh(t.Context()).Files[0].WriteErr, error(syscall.EIO))
		kit.Equal(t, "intact", madeFrom([]byte(kit.Read(config.Path))), config.Source)
		kit.Equal(t, "lease", kit.Exists(config.Path+beside.Lease), false)
		kit.Equal(t, "state", kit.Exists(config.Path+beside.State), failing == beside.Lease)

		c.write = atomicfile.Write
		kit.Check(t, c.Refresh(t.Context()).Err())
		kit.Contains(t, kit.Read(config.Path), "A=new")
	}
}

func TestAnOlderTranslationNeverWins(t *testing.T) {
	config := scratch(t, "A=0\n")
	for i := range 20 {
		var writers sync.WaitGroup
		for range 4 {
			writers.Go(func() { New(config).Refresh(t.Context()) })
		}
		kit.Replace(t, config.Source, fmt.Sprintf("A=%d\n", i))
		refresh(t, config)
		writers.Wait()
		kit.Contains(t, kit.Read(config.Path), fmt.Sprintf("A=%d\n", i))
	}
}

func TestAHalfSavedSourceIsNotPublished(t *testing.T) {
	for name, midway := range map[string]string{"missing": "", "empty": "", "cut at a line": "A=2\n", "cut in a word": "A=2\nB=lo", "cut in a block": "*/a {\n"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			config := scratch(t, "A=1\nB=long\n")
			refresh(t, config)
			config.Settle = 200 * time.Millisecond
			if kit.Write(t, config.Source, midway); name == "missing" {
				kit.Check(t, os.Remove(config.Source))
			}
			// The editor pauses for longer than a whole file has to rest.
			time.AfterFunc(3*config.Settle, func() { os.WriteFile(config.Source, []byte("A=2\nB=long\n"), 0o644) })
			refresh(t, config)
			kit.Contains(t, kit.Read(config.Path), "A=2\nB=long\n")
		})
	}
}

// A file that is being truncated can show no content and its old times.
func TestAnEmptySourceIsWatchedWhateverItsTimes(t *testing.T) {
	t.Parallel()
	config := scratch(t, "A=1\n")
	refresh(t, config)
	kit.Write(t, config.Source, "")
	config.Settle = 40 * time.Millisecond
	kit.Eventually(t, "old times", func() bool { return source.Take(config.Source).Quiet() > doubtfulRest*config.Settle })
	time.AfterFunc(config.Settle, func() { os.WriteFile(config.Source, []byte("A=2\n"), 0o644) })
	refresh(t, config)
	kit.Contains(t, kit.Read(config.Path), "A=2")
}

func TestDeletingALineInTheMiddleNeedsNoLongRest(t *testing.T) {
	const end = "*/www/firefox {WITH_DEBUG WITHOUT_X11}\n"
	config := scratch(t, "A=1\nB=2\n"+end)
	c := New(config)
	kit.Check(t, c.Refresh(t.Context()).Err())
	before, old := c.main.last, readPublished(config.Path)
	for text, want := range map[string]time.Duration{"A=1\n" + end: config.Settle, "A=1\nB=2\n": doubtfulRest * config.Settle} {
		kit.Write(t, config.Source, text)
		kit.Equal(t, text, c.restNeeded(c.main.translate(), before, old), want)
	}
}

func TestARestlessSourceIsPublishedInTheEnd(t *testing.T) {
	config := scratch(t, "A=0\n")
	config.Settle = 50 * time.Millisecond
	done := make(chan Report, 1)
	go func() { done <- New(config).Refresh(t.Context()) }()
	edits := 0
	kit.Eventually(t, "the refresh", func() bool {
		edits++
		kit.Replace(t, config.Source, fmt.Sprintf("A=%d\n", edits))
		return len(done) > 0
	})
	kit.Equal(t, "published", (<-done).Files[0].Published, true)
}

func TestALinkRepointedDuringARefreshIsNotVouchedFor(t *testing.T) {
	for name, linked := range map[string]func(config Config) (link, target string){
		"location": func(config Config) (string, string) {
			dir := filepath.Dir(config.Source)
			kit.Link(t, kit.Mkdir(t, dir+"/old"), dir+"/tree")
			kit.Write(t, config.Source, dir+"/tree/* {A=1}\n")
			return dir + "/tree", kit.Mkdir(t, dir+"/new")
		},
		"source": func(config Config) (string, string) {
			kit.Link(t, kit.Write(t, config.Source+".1", "A=1\n"), config.Source)
			return config.Source, kit.Write(t, config.Source+".2", "A=22\n")
		},
	} {
		config := scratch(t, "")
		link, target := linked(config)
		for _, path := range []string{config.Source, target} {
			kit.Check(t, os.Chtimes(path, time.Time{}, time.Unix(1e9, 0)))
		}
		c := New(config)
		kit.Check(t, c.Claim(time.Minute))
		defer c.Release()
		vouches := func(suffix string) bool {
			text := fmt.Sprintf(".BFD.conf=%s\n.BFD.by=test\n.include %q\n", config.Source, config.Path+suffix)
			return kit.Values(t, kit.BSDMake(t), kit.Write(t, config.Path+".ask", text), "/", ".BFD.fresh")[".BFD.fresh"] == "yes"
		}
		c.write = func(path string, data []byte) error {
			if path == config.Path {
				kit.Link(t, target, link)
			}
			return atomicfile.Write(path, data)
		}
		report := c.Refresh(t.Context())
		kit.Check(t, report.Err())
		kit.Equal(t, name+": state and lease", [2]bool{vouches(beside.State), vouches(beside.Lease)}, [2]bool{})
		kit.Equal(t, name+": asks for another look", report.Again > 0, true)

		c.write = atomicfile.Write
		kit.Eventually(t, "a refresh that vouches", func() bool { return c.Refresh(t.Context()).Again == 0 })
		kit.Equal(t, name+": state and lease, later", [2]bool{vouches(beside.State), vouches(beside.Lease)}, [2]bool{true, true})
	}
}
