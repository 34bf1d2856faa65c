package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

func (b *bench) daemonCosts() {
	fmt.Println("\ndaemon, 300 blocks")
	base := config("/usr/ports", 300)
	source, cache := write(b.scratch+"/daemon/etc/buildflags.conf", base), b.scratch+"/daemon/db/flags.mk"
	b.startDaemon(source, cache)
	var delays []time.Duration
	for i := range 101 {
		line := fmt.Sprintf("EDIT=%d\n", i)
		delays = append(delays, timed(func() {
			write(source, base+line)
			await(func() bool { text, _ := os.ReadFile(cache); return bytes.Contains(text, []byte(line)) })
		}))
	}
	fmt.Printf("  save to published cache: median %.1f ms\n", milliseconds(median(delays)))
	b.stopDaemons()

	b.idleCosts(b.startDaemon(source, cache))
}

// cpuTimeOf reads Linux's count of nanoseconds, and elsewhere the hundredths of a second that ps shows.
func (b *bench) cpuTimeOf(pid int) (total time.Duration) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))
	for _, thread := range threads {
		text, _ := os.ReadFile(thread)
		var own time.Duration
		fmt.Sscan(string(text), &own)
		total += own
	}
	if threads == nil {
		return must(time.ParseDuration(strings.Replace(b.run(b.scratch, "ps", "-o", "time=", "-p", fmt.Sprint(pid)), ":", "m", 1) + "s"))
	}
	return total
}

// idleCosts leaves out the daemon's start.
func (b *bench) idleCosts(daemon *exec.Cmd) {
	const idle = 60 * time.Second
	time.Sleep(2 * time.Second)
	before := b.cpuTimeOf(daemon.Process.Pid)
	time.Sleep(idle)
	used := b.cpuTimeOf(daemon.Process.Pid) - before
	resident := b.run(b.scratch, "ps", "-o", "rss=", "-p", fmt.Sprint(daemon.Process.Pid))
	fmt.Printf("  idle for %v: %s kB resident, %.0f ms of CPU (%.2f%%)\n",
		idle, resident, milliseconds(used), 100*used.Seconds()/idle.Seconds())
}
