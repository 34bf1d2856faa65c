package e2e

import (
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

// eachQuestion runs a test for each command that evaluates devel/libffi, whose Makefile has that line.
func eachQuestion(t *testing.T, line func(h *host) string, test func(h *host, args []string)) {
	t.Parallel()
	for _, args := range [][]string{{"check", "-make"}, {"explain", "devel/libffi"}, {"affected", "-rebuild", "-from", "/dev/null", "devel/libffi"}} {
		t.Run(args[0], func(t *testing.T) {
			h := smallHost(t)
			h.put("/usr/ports/devel/libffi/Makefile", line(h)+"\n"+kit.Read(h.tree+"/devel/libffi/Makefile"))
			h.edit("*/devel/libffi {CFLAGS+=-g}\n")
			test(h, args)
		})
	}
}

func TestAPortThatHangsIsNamed(t *testing.T) {
	eachQuestion(t, func(*host) string { return "X!= sleep 600" }, func(h *host, args []string) {
		h.configure("probe_limit = '4s'")
		kit.Contains(h, kit.Run(h.command(args...)).Stderr, "did not end in time in "+h.tree+"/devel/libffi")
	})
}

func TestAPortThatPrintsWithoutEndIsStopped(t *testing.T) {
	eachQuestion(t, func(*host) string { return "X!= yes " + strings.Repeat("y", 1000) + " >&2" }, func(h *host, args []string) {
		h.configure("probe_limit = '1h'")
		kit.Contains(h, kit.Run(h.command(args...)).Stderr, "printed more than 16 MiB in "+h.tree+"/devel/libffi")
	})
}

func TestAnInterruptLeavesNothing(t *testing.T) {
	eachQuestion(t, func(h *host) string { return "X!= echo $$$$ >" + h.root + "/pid; exec sleep 600" }, func(h *host, args []string) {
		// A background job starts with SIGINT ignored, and its children inherit that.
		for _, signal := range slices.DeleteFunc([]syscall.Signal{syscall.SIGINT, syscall.SIGTERM}, func(s syscall.Signal) bool { return signal.Ignored(s) }) {
			kit.Write(h, h.root+"/pid", "")
			p := h.start(h.command(args...))
			kit.Eventually(h, "the port's command", func() bool { return strings.HasSuffix(kit.Read(h.root+"/pid"), "\n") })
			p.end(signal)
			kit.Equal(h.T, "what ended it", p.ProcessState.Sys().(syscall.WaitStatus).Signal(), signal)
			kit.Equal(h.T, "what it said", p.log.String(), "")
			kit.Equal(h.T, "temporary files", strings.Join(h.entries(h.env["TMPDIR"]), " "), "")
			kit.Eventually(h, "the end of the port's command", func() bool {
				state := kit.Run(h.exec("ps", "-o", "stat=", "-p", strings.TrimSpace(kit.Read(h.root+"/pid")))).Stdout
				return state == "" || state[0] == 'Z'
			})
		}
	})
}
