package e2e

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	kit "buildflagsd/internal/dev/testkit"
)

var (
	randomEdits = []string{
		"devel_libdemo_SET+= FAST", "devel_libdemo_SET+= V2", "DEMO_LANG=2", "CFLAGS+= -DMINE", "MAKE_JOBS_NUMBER=3", "KERNCONF=MINE",
		"misc_demo-fragile_SET+= EXTRA", "misc_demo-fragile_SET+= LINKED", "misc_demo-ui_VARS= CFLAGS+=-DUI",
	}
	// Each of these makes one port fail.
	breakages = []string{"*/demo {CFLAGS+= -include gone.h}\n", "*/demo-tool {BEFORE_INSTALL=false}\n"}
)

// A soak is a user who edits at random, and whose runs fail or are cut short.
type soak struct {
	*system
	random               *rand.Rand
	inConfig, inMakeConf []string
	lastRun              time.Duration
}

func (s *soak) toggle(lines *[]string) {
	line := randomEdits[s.random.IntN(len(randomEdits))] + "\n"
	if i := slices.Index(*lines, line); i >= 0 {
		*lines = slices.Delete(*lines, i, i+1)
	} else {
		*lines = append(*lines, line)
	}
}

func (s *soak) editAtRandom(more string) {
	s.toggle(&s.inConfig)
	s.toggle([]*[]string{&s.inConfig, &s.inMakeConf}[s.random.IntN(2)])
	s.edit(strings.Join(s.inConfig, "") + more)
	s.putMakeConf(strings.Join(s.inMakeConf, ""), "")
}

func (s *soak) run(wantsFailure bool, args ...string) {
	started := time.Now()
	result := kit.Run(s.command(append([]string{"rebuild", "-y"}, args...)...))
	s.lastRun = max(time.Since(started), s.lastRun/2)
	kit.Equal(s, fmt.Sprint("failure of ", result), result.Code != 0, wantsFailure)
	s.checkPrograms()
}

func (s *soak) checkPrograms() {
	for _, name := range []string{"demo", "demo-fragile", "demo-tool", "demo-x11"} {
		s.says(name)
	}
}

// cutShort signals a run at a random moment. Any moment must do, so the pause is no wait for a condition.
func (s *soak) cutShort(signal syscall.Signal) {
	rebuild := s.start(s.command("rebuild", "-y"))
	time.Sleep(time.Duration(s.random.Int64N(int64(s.lastRun) + 1)))
	rebuild.end(signal)
	if signal == syscall.SIGKILL { // Then it is the next run that makes all work, once the lock is free.
		kit.Eventually(s, "the next run", func() bool { return kit.Run(s.command("rebuild", "-y", "misc/demo-data")).Code == 0 })
	}
	s.checkPrograms()
}

func (s *soak) mishap() {
	switch kind := s.random.IntN(5); kind {
	case 0, 1:
		s.editAtRandom(breakages[kind])
		s.run(true)
	case 2:
		s.editAtRandom("")
		s.cutShort(syscall.SIGINT)
	case 3:
		s.editAtRandom("")
		s.cutShort(syscall.SIGKILL)
	case 4:
		s.editAtRandom("")
		s.run(false)
		s.run(false, "-undo")
	}
}

func TestSoakRebuildLeavesWhatBuildingAllAnewWould(t *testing.T) {
	eachSystem(t, func(system *system) {
		seed := cmp.Or(flag.Lookup("rapid.seed").Value.(flag.Getter).Get().(uint64), rand.Uint64())
		s := &soak{system: system, random: rand.New(rand.NewPCG(seed, 0)), lastRun: time.Second}
		hasRepository := s.top == ""
		if hasRepository {
			s.publish()
		}
		for step := range 6 {
			s.mishap()
			s.mishap()
			s.editAtRandom("")
			s.run(false)
			rebuilt := s.state()

			for name := range strings.FieldsSeq(s.pkg("query", "-a", "%n")) {
				s.pkg("delete", "-fy", name)
			}
			kit.Equal(s, "files that belong to no package", strings.TrimSpace(s.state()), "")
			for _, origin := range append([]string{"devel/libdemo"}, demoPorts...) {
				s.makeIn(origin, "clean") // A failure leaves its work directory.
			}
			s.installAll()
			kit.Equal(s, fmt.Sprint("seed ", seed, ", step ", step, s.inConfig, s.inMakeConf), rebuilt, s.state())
			s.rebuild(0, "")

			if hasRepository && step%2 == 1 { // Start again from the default packages.
				s.pkg("delete", "-afy")
				s.pkg("install", "-y", "demo", "demo-data", "demo-fragile", "demo-tool", "demo-ui-x11")
			}
		}
	})
}
