package daemon

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fsnotify/fsnotify"

	"buildflagsd/cache"
	kit "buildflagsd/internal/dev/testkit"
)

type rig struct {
	*testing.T
	dir, source, cache string
	config             Config
	glanceEvery        time.Duration
	log                kit.Log
}

// newRig polls too seldom to help, so that on Linux only events can make a test pass.
func newRig(t *testing.T) *rig {
	r := &rig{T: t, dir: kit.Dir(t), glanceEvery: time.Hour}
	if runtime.GOOS != "linux" { // Kqueue can miss a repointed link, or a change just after a rename.
		r.glanceEvery = glanceInterval
	}
	r.source, r.cache = r.dir+"/local/etc/buildflags.conf", r.dir+"/db/flags.mk"
	r.config = Config{
		Settings: Settings{Cache: cache.Config{Source: r.source, Path: r.cache, Settle: 2 * time.Millisecond}, Poll: time.Hour, Lease: 3 * time.Hour},
		Log:      slog.New(slog.NewTextHandler(&r.log, nil)),
	}
	return r
}

func (r *rig) start() {
	ctx, stop := context.WithCancel(context.Background())
	ready, done := make(chan error, 2), make(chan struct{})
	config := r.config
	config.Ready = func() { ready <- nil }
	go func() {
		ready <- run(ctx, config, r.glanceEvery)
		close(done)
	}()
	r.Cleanup(func() { stop(); <-done })
	kit.Check(r, <-ready)
}

func (r *rig) await(text string) {
	r.Helper()
	kit.Eventually(r, text+" in the cache", func() bool { return strings.Contains(kit.Read(r.cache), text) })
}

func TestEveryWayToSave(t *testing.T) {
	inPlace := func(r *rig, text string) { kit.Write(r, r.source, text) }
	viaLink := func(r *rig, text string) { kit.Link(r, kit.Write(r, r.dir+"/git/conf", text), r.source) }
	for name, way := range map[string]struct{ first, save func(r *rig, text string) }{
		"in place":    {inPlace, inPlace},
		"rename over": {inPlace, func(r *rig, text string) { kit.Replace(r, r.source, text) }},
		"rename away and create": {inPlace, func(r *rig, text string) {
			kit.Check(r, os.Rename(r.source, r.source+"~"))
			inPlace(r, text)
		}},
		"same size and time": {inPlace, func(r *rig, text string) {
			info, _ := os.Stat(r.source)
			inPlace(r, text)
			kit.Check(r, os.Chtimes(r.source, info.ModTime(), info.ModTime()))
		}},
		"target of a symlink":    {viaLink, func(r *rig, text string) { kit.Write(r, r.dir+"/git/conf", text) }},
		"rename over the target": {viaLink, func(r *rig, text string) { kit.Replace(r, r.dir+"/git/conf", text) }},
		"symlink repointed": {viaLink, func(r *rig, text string) {
			kit.Link(r, kit.Write(r, r.dir+"/"+text[:3]+"/conf", text), r.source)
		}},
		"directory symlink repointed": {nil, func(r *rig, text string) {
			kit.Write(r, r.dir+"/"+text[:3]+"/etc/buildflags.conf", text)
			kit.Link(r, text[:3], r.dir+"/local")
		}},
		"directories appear late": {nil, inPlace},
		"directory replaced": {inPlace, func(r *rig, text string) {
			kit.Write(r, r.dir+"/new/buildflags.conf", text)
			kit.Check(r, os.Rename(filepath.Dir(r.source), r.dir+"/"+text[:3]))
			kit.Check(r, os.Rename(r.dir+"/new", filepath.Dir(r.source)))
		}},
		"directory removed and made again": {inPlace, func(r *rig, text string) {
			kit.Check(r, os.RemoveAll(r.dir+"/local"))
			inPlace(r, text)
		}},
		"through a hard link": {
			func(r *rig, text string) {
				inPlace(r, text)
				kit.Check(r, os.Link(r.source, kit.Mkdir(r, r.dir+"/far")+"/conf"))
			},
			func(r *rig, text string) { kit.Write(r, r.dir+"/far/conf", text) },
		},
		"behind a dangling link": {
			func(r *rig, text string) { inPlace(r, text); kit.Link(r, "nowhere", filepath.Dir(r.source)+"/a") },
			func(r *rig, text string) {
				kit.Replace(r, r.source, text)
				r.await(text)
				inPlace(r, text+"B\n")
				r.await("B=yes")
			},
		},
		"drop-in": {inPlace, func(r *rig, text string) { kit.Write(r, r.source+".d/"+text[:3]+".conf", text) }},
		"symlinked drop-in": {
			func(r *rig, text string) { kit.Link(r, kit.Write(r, r.dir+"/git/x", text), r.source+".d/x.conf") },
			func(r *rig, text string) { kit.Replace(r, r.dir+"/git/x", text) },
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			if way.first != nil {
				way.first(r, "A=0\n")
			}
			r.start()
			// Later rounds show that the watches outlive the first.
			for i := 1; i <= 5; i++ {
				text := fmt.Sprintf("A=%d\n", i)
				way.save(r, text)
				r.await(text)
			}
		})
	}
}

func TestADirectoryFurtherUpIsReplaced(t *testing.T) {
	r := newRig(t)
	if !watchAncestors {
		r.config.Poll = 10 * time.Millisecond
	}
	kit.Write(t, r.source, "A=1\n")
	kit.Write(t, r.dir+"/new/etc/buildflags.conf", "A=2\n")
	r.start()
	kit.Check(t, os.Rename(r.dir+"/local", r.dir+"/old"))
	kit.Check(t, os.Rename(r.dir+"/new", r.dir+"/local"))
	r.await("A=2")
}

func TestADamagedCacheIsReplaced(t *testing.T) {
	r := newRig(t)
	if runtime.GOOS != "linux" { // What kqueue misses of the cache is left to polling.
		r.config.Poll = time.Second
	}
	kit.Write(t, r.source, "A=1\n")
	r.start()
	for _, damage := range []func(){
		func() { kit.Write(t, r.cache, "edited") },
		func() { kit.Check(t, os.Remove(r.cache)) },
		func() { kit.Check(t, os.Rename(filepath.Dir(r.cache), r.dir+"/gone")) },
	} {
		damage()
		r.await("A=1")
	}
	kit.Equal(t, "claim restored", cache.New(r.config.Cache).Status().Daemon, true)
}

func TestPollingFindsWhatNoEventTells(t *testing.T) {
	r := newRig(t)
	r.config.Poll = 10 * time.Millisecond
	kit.Write(t, r.source, r.dir+"/far/ports/* {A=2}\n")
	r.start()
	kit.Link(t, kit.Mkdir(t, r.dir+"/far/vault"), r.dir+"/far/ports")
	r.await("/far/vault/*")
}

func TestAnOverflowWakesTheDaemon(t *testing.T) {
	w := &watcher{wake: make(chan struct{}, 1)}
	errs := make(chan error, 1)
	errs <- fsnotify.ErrEventOverflow
	close(errs)
	w.drain(nil, errs)
	kit.Equal(t, "wake-ups", len(w.wake), 1)
}

func TestALostWatchIsRestored(t *testing.T) {
	r := newRig(t)
	kit.Write(t, r.source, "A=1\n")
	w, err := newWatcher()
	kit.Check(t, err)
	defer w.close()
	kit.Check(t, w.watch(r.config.Cache))
	kit.Check(t, w.events.Remove(filepath.Dir(r.source)))
	kit.Check(t, w.watch(r.config.Cache))
	kit.Contains(t, strings.Join(w.events.WatchList(), " "), filepath.Dir(r.source))
}

func TestOneLogLineForEachChangeOrError(t *testing.T) {
	r := newRig(t)
	r.config.Poll = time.Millisecond // Hundreds of idle looks, none of which may log.
	r.config.Cache.Settle = 10 * time.Millisecond
	kit.Write(t, r.source, "A=1\n")
	r.start()
	kit.Replace(t, r.source, "A=1\n}\n")
	r.log.Await(t, "buildflags.conf:2:1: error")
	kit.Replace(t, r.source, "A=1\n")
	r.log.Await(t, "fresh again")
	kit.Replace(t, r.source, "A=2\n")
	kit.Eventually(t, "the last line", func() bool { return strings.Count(r.log.String(), "published") == 2 })
	kit.Equal(t, r.log.String(), strings.Count(r.log.String(), "\n"), 5)
}

func TestASecondDaemonIsRefused(t *testing.T) {
	r := newRig(t)
	r.start()
	kit.Contains(t, fmt.Sprint(Run(t.Context(), r.config)), fmt.Sprint("already running, with pid ", os.Getpid()))
	kit.Equal(t, "the first one's lease", kit.Exists(r.cache+".lease"), true)
}

func TestSoakDescriptorsAndMemoryStayFlat(t *testing.T) {
	r := newRig(t)
	r.config.Cache.Settle = 0
	r.config.Log = slog.New(slog.DiscardHandler)
	kit.Write(t, r.source, "A=0\n")
	r.start()
	edits := 0
	after := func(count int) (descriptors, files int, heap uint64) {
		for range count {
			edits++
			text := fmt.Sprintf("A=%d\n", edits)
			kit.Replace(t, r.source, text)
			r.await(text)
		}
		runtime.GC()
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		open, _ := os.ReadDir("/dev/fd")
		beside, _ := os.ReadDir(filepath.Dir(r.cache))
		return len(open), len(beside), stats.HeapAlloc
	}
	descriptors, files, heap := after(100)
	laterDescriptors, laterFiles, laterHeap := after(10000)
	// A refresh may be under way during either count.
	if laterDescriptors > descriptors+4 || laterFiles > files+4 || laterHeap > heap+256<<10 {
		t.Errorf("descriptors %d to %d, files %d to %d, heap %d to %d", descriptors, laterDescriptors, files, laterFiles, heap, laterHeap)
	}
}

func TestAGlanceFindsEditsWithoutEventsOrPolling(t *testing.T) {
	r := newRig(t)
	kit.Write(t, r.source, "A=1\n")
	deaf, err := newWatcher()
	kit.Check(t, err)
	deaf.close()
	d := daemon{Config: r.config, cache: cache.New(r.config.Cache), journal: journal{log: r.config.Log}, watcher: deaf}
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { d.loop(ctx, nil, time.Tick(time.Millisecond)) })
	defer running.Wait()
	defer stop()
	r.await("A=1")
	for i, path := range []string{r.source, r.source, r.source + ".d/a.conf", r.source + ".d/a.conf", r.source + ".d/b.conf"} {
		text := fmt.Sprintf("A=%d\n", i+2)
		kit.Write(t, path, text)
		r.await(text)
	}
	kit.Equal(t, "an idle glance calls for a look", glanceAt(r.config.Cache).isOutdated(), false)
}

func TestWarningsAreLoggedOnce(t *testing.T) {
	r := newRig(t)
	r.config.Poll = time.Millisecond
	kit.Check(t, os.Chmod(kit.Write(t, r.source, "A=1\n"), 0o600))
	r.start()
	kit.Write(t, r.source, "A=2\n")
	r.await("A=2")
	kit.Check(t, os.Remove(r.source))
	r.log.Await(t, "has lost all its settings")
	kit.Equal(t, r.log.String(), strings.Count(r.log.String(), "all can read its settings"), 1)
}
