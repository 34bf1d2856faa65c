package main

import (
	"bytes"
	"fmt"
	"os"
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

	const idle = 60 * time.Second
	daemon := b.startDaemon(source, cache)
	time.Sleep(idle)
	resident := b.run(b.scratch, "ps", "-o", "rss=", "-p", fmt.Sprint(daemon.Process.Pid))
	b.stopDaemons()
	used := daemon.ProcessState.UserTime() + daemon.ProcessState.SystemTime()
	fmt.Printf("  idle for %v: %s kB resident, %.0f ms of CPU with its start (%.2f%%)\n", idle, resident, milliseconds(used), 100*used.Seconds()/idle.Seconds())
}
