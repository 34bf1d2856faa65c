package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	kit "buildflagsd/internal/dev/testkit"
)

// edition is a config whose first and last lines must agree.
func edition(n int64) string {
	return fmt.Sprintf("A=%d\n%sA+=%[1]d\n", n, strings.Repeat("*/x11/other {B=1}\n", 500))
}

func TestSoakParallelMakesDuringEdits(t *testing.T) {
	for _, how := range []string{"daemon", "alone", "once"} {
		t.Run(how, func(t *testing.T) {
			eachMake(t, func(s *site) {
				s.ready(edition(0))
				if how == "daemon" {
					s.startDaemon()
				}
				var saved atomic.Int64
				var workers sync.WaitGroup
				const edits = 300
				for worker := range 4 {
					workers.Go(func() {
						for saved.Load() < edits && !s.Failed() {
							if how == "once" && worker < 2 {
								if result := kit.Run(s.command("-once")); result != (kit.Result{}) {
									s.Errorf("-once: %+v", result)
								}
								continue
							}
							oldest := saved.Load()
							if how == "daemon" {
								oldest = 0 // The lease allows the publishing delay.
							}
							result := kit.Run(s.make("-V", "A"))
							var first, last int64
							n, _ := fmt.Sscan(result.Stdout, &first, &last)
							if n != 2 || first != last || first < oldest || result.Stderr != "" {
								s.Errorf("after edit %d: %+v", oldest, result)
							}
						}
					})
				}
				for n := int64(1); n <= edits; n++ {
					switch n % 3 {
					case 0:
						kit.Replace(s, s.source, edition(n))
					case 1:
						kit.Check(s, os.Rename(s.source, s.source+"~"))
						fallthrough
					default:
						s.edit(edition(n))
					}
					saved.Store(n)
					time.Sleep(time.Duration(rand.N(40)) * time.Millisecond) // Both sides of the settle time.
				}
				workers.Wait()
				s.expect("300 300", "BUILDFLAGS_VERIFY=always")
			})
		})
	}
}

func TestSoakKilledAtRandomMoments(t *testing.T) {
	s := newSite(t)
	s.settings("settle = '1ms'")
	s.ready(edition(0))
	start := time.Now()
	s.edit(edition(1))
	s.once()
	whole := time.Since(start)
	last := "1 1"
	for n := int64(2); n < 100; n++ {
		s.edit(edition(n))
		p := s.start(s.command([]string{"-once=true", "-once=false"}[n%2]))
		time.Sleep(rand.N(2 * whole))
		p.end(syscall.SIGKILL)
		next := fmt.Sprint(n, n)
		got := kit.Values(t, s.bmake, s.cache, s.dir, "A")["A"]
		if got != last && got != next {
			t.Fatalf("got %q, want %q or %q", got, last, next)
		}
		s.expect(next, "BUILDFLAGS_VERIFY=always")
		last = next
	}
	kit.Write(t, filepath.Dir(s.cache)+"/.flags.mk.state.tmp-1", "left over")
	s.startDaemon()
	kit.Equal(t, "leftovers", strings.Contains(strings.Join(s.entries(filepath.Dir(s.cache)), " "), ".tmp-"), false)
}

func TestAFullOrReadOnlyDisk(t *testing.T) {
	s := newSite(t)
	disk := kit.Mkdir(t, filepath.Dir(s.cache))
	if runtime.GOOS != "linux" || kit.Run(s.exec("mount", "-t", "tmpfs", "-o", "size=256k,mode=755", "tmpfs", disk)).Code != 0 {
		t.Skip("cannot mount a small file system")
	}
	t.Cleanup(func() { kit.Run(s.exec("umount", "-l", disk)) })
	s.settings("poll = '20ms'")
	s.ready("A=1\n")

	kit.Output(t, s.exec("mount", "-o", "remount,ro", disk))
	s.edit("A=2\n")
	kit.Contains(t, kit.Run(s.command("-once")).Stderr, "read-only file system")
	s.expect("2")
	kit.Output(t, s.exec("mount", "-o", "remount,rw", disk))

	daemon := s.startDaemon()
	if os.WriteFile(disk+"/ballast", make([]byte, 1<<20), 0o644) == nil {
		t.Fatal("the disk is not full")
	}
	s.edit(edition(3))
	daemon.log.Await(t, "no space left")
	kit.Equal(t, "the old cache", kit.Values(t, s.bmake, s.cache, s.dir, "A")["A"], "2")
	s.expect("3 3")
	kit.Check(t, os.Remove(disk+"/ballast"))
	s.awaitCache("A+=3")
	kit.Eventually(t, "the lease", func() bool { return kit.Exists(s.cache + ".lease") })
}
