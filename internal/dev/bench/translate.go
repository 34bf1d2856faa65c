package main

import (
	"fmt"
	"time"
)

func (b *bench) translation() {
	fmt.Println("\ntranslating")
	for _, blocks := range []int{3000, 30000, 300000} {
		source := write(fmt.Sprintf("%s/translate%d.conf", b.scratch, blocks), config("/usr/ports", blocks))
		withAwk := b.bsda2 != "" && blocks <= 30000
		var ours, theirs []time.Duration
		for range 31 {
			ours = append(ours, timed(func() { check(b.command(b.scratch, b.program, "translate", source).Run()) }))
			if withAwk {
				theirs = append(theirs, timed(func() { check(b.command(b.scratch, b.awk, "-f", b.bsda2+"/buildflags.awk", source).Run()) }))
			}
		}
		fmt.Printf("  %6d blocks %8.1f ms  %.2f µs a block", blocks, milliseconds(median(ours)), 1000*milliseconds(median(ours))/float64(blocks))
		if withAwk {
			fmt.Printf("  %.3f x awk (%.0f ms)", ratio(ours, theirs), milliseconds(median(theirs)))
		}
		fmt.Println()
	}
}
