package main

import (
	"fmt"
	"time"
)

func (b *bench) translation() {
	fmt.Println("\ntranslating")
	for _, blocks := range []int{30, 3000, 30000, 300000} {
		source := write(fmt.Sprintf("%s/translate%d.conf", b.scratch, blocks), config("/usr/ports", blocks))
		var times []time.Duration
		for range 11 {
			times = append(times, timed(func() { check(b.command(b.scratch, b.program, "translate", source).Run()) }))
		}
		took := milliseconds(median(times))
		fmt.Printf("  %6d blocks %8.1f ms  %.2f µs a block\n", blocks, took, 1000*took/float64(blocks))
	}
}
