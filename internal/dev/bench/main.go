// Bench measures buildflagsd against its goals, as ratios from one run.
//
// Usage: bench BUILDFLAGSD [PART...]
//
// BMAKE names the make. BSDA2 names a directory with bsda2's buildflags.mk and
// buildflags.awk, and AWK the awk to run that with. PORTS_TREE names a ports
// tree, PORTS_CC the compiler to stand in as cc, and PKG a real pkg. PORTS_LIST names
// a list of ports to use in place of the desktop. QUICK runs a third of the rounds.
package main

import (
	"cmp"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"buildflagsd/internal/host/realmake"
)

type bench struct {
	program, make, bsda2, awk string
	scratch                   string
	daemons                   []*exec.Cmd
}

type part struct {
	name string
	run  func(*bench)
}

var parts = []part{
	{"make", (*bench).singleMakes},
	{"recursive", (*bench).recursiveBuild},
	{"ports", (*bench).realPorts},
	{"desktop", (*bench).desktop},
	{"fewer", (*bench).fewerBuilds},
	{"byhand", (*bench).builtByHand},
	{"whole", (*bench).wholeTree},
	{"questions", (*bench).questions},
	{"check", (*bench).largeTree},
	{"translate", (*bench).translation},
	{"limits", (*bench).limits},
	{"affected", (*bench).affectedPorts},
	{"daemon", (*bench).daemonCosts},
}

func main() {
	if len(os.Args) < 2 {
		log.Fatal("usage: bench BUILDFLAGSD [PART...]")
	}
	b := &bench{
		program: must(filepath.Abs(os.Args[1])),
		make:    must(exec.LookPath(cmp.Or(os.Getenv("BMAKE"), realmake.Name()))),
		bsda2:   os.Getenv("BSDA2"),
		awk:     cmp.Or(os.Getenv("AWK"), "awk"),
		scratch: must(filepath.EvalSymlinks(must(os.MkdirTemp("", "bench")))),
	}
	defer os.RemoveAll(b.scratch)
	defer b.stopDaemons()
	fmt.Printf("make: %s, version %s\n", b.make, b.run(b.scratch, b.make, "-r", "-f", os.DevNull, "-V", "MAKE_VERSION"))
	for _, p := range parts {
		if len(os.Args) == 2 || slices.Contains(os.Args[2:], p.name) {
			p.run(b)
			b.stopDaemons()
		}
	}
}

// check panics, so that main's deferred calls still stop the daemons.
func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func must[T comparable](value T, err error) T {
	check(err)
	return value
}

func write(path, text string) string {
	check(os.MkdirAll(filepath.Dir(path), 0o755))
	check(os.WriteFile(path, []byte(text), 0o644))
	return path
}

func (b *bench) command(dir string, argv ...string) *exec.Cmd {
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Dir = dir
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + b.scratch, "PWD=" + dir, "BMAKE=" + b.make}
	return cmd
}

func (b *bench) run(dir string, argv ...string) string {
	return strings.TrimSpace(output(b.command(dir, argv...)))
}

// A cost is what a command took, with all that it has waited for.
type cost struct {
	cpu       time.Duration
	megabytes int64 // Of the largest process.
	stdout    string
}

func measure(cmd *exec.Cmd) cost {
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		log.Panicf("%.300q: %v\n%s%s", cmd.Args, err, out, &stderr)
	}
	return cost{
		cpu:       cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(),
		megabytes: int64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) >> 10,
		stdout:    string(out),
	}
}

func output(cmd *exec.Cmd) string { return measure(cmd).stdout }

// startDaemon returns once the daemon has published.
func (b *bench) startDaemon(source, cache string) *exec.Cmd {
	return b.start(b.command(b.scratch, b.program, "-source", source, "-cache", cache), cache+".lease")
}

func (b *bench) start(daemon *exec.Cmd, awaited string) *exec.Cmd {
	check(daemon.Start())
	b.daemons = append(b.daemons, daemon)
	await(func() bool { _, err := os.Stat(awaited); return err == nil })
	return daemon
}

func (b *bench) stopDaemons() {
	for _, cmd := range b.daemons {
		cmd.Process.Signal(os.Interrupt)
		cmd.Wait()
	}
	b.daemons = nil
}

func await(condition func() bool) {
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(200 * time.Microsecond) {
		if time.Now().After(deadline) {
			log.Panic("the daemon did not publish")
		}
	}
}

// fewer is for slow machines, such as an emulator.
func fewer(rounds int) int {
	if os.Getenv("QUICK") != "" {
		return (rounds + 2) / 3
	}
	return rounds
}

func timed(f func()) time.Duration {
	start := time.Now()
	f()
	return time.Since(start)
}

func median[T cmp.Ordered](values []T) T {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

// ratio compares times round by round, so that a drift in the machine's speed cancels out.
func ratio(times, others []time.Duration) float64 {
	ratios := make([]float64, len(times))
	for i := range times {
		ratios[i] = float64(times[i]) / float64(others[i])
	}
	return median(ratios)
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

// origin spreads ports over categories in no helpful order.
func origin(i int) string { return fmt.Sprintf("cat%d/port%d", i*7%60, i) }

// config returns per-port blocks inside one for the tree, as in bsda2's sample.
func config(tree string, blocks int) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s/* & !*/work/* {\n\tCOMMON=yes\n", tree)
	for i := range blocks {
		fmt.Fprintf(&text, "\t*/%s {A=%d WITH_DEBUG}\n", origin(i), i)
	}
	return text.String() + "}\n"
}
