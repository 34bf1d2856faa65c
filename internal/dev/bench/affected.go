package main

import (
	"fmt"
	"log"
	"runtime"
	"strings"
	"sync"
)

func (b *bench) affectedPorts() {
	const ports, blocks = 30000, 300
	fmt.Printf("\naffected, %d ports, %d blocks\n", ports, blocks)
	dir := b.scratch + "/affected"
	for i := range ports {
		write(dir+"/ports/"+origin(i)+"/Makefile", "")
	}
	text := config(dir+"/ports", blocks)
	old := write(dir+"/old.conf", text)
	b.run(dir, b.program, "-once", "-source", old, "-cache", dir+"/flags.mk")

	// A comparison would need two makes in each port; this is the time for one.
	eachPort := timed(func() {
		var workers sync.WaitGroup
		for worker := range runtime.NumCPU() {
			workers.Go(func() {
				for i := worker; i < ports; i += runtime.NumCPU() {
					b.run(dir+"/ports/"+origin(i), b.make, "-r", "-f", dir+"/flags.mk", "-V", "A")
				}
			})
		}
		workers.Wait()
	})
	fmt.Printf("  %-26s %7.2f s\n", "one make in each, parallel", eachPort.Seconds())
	for _, edit := range []struct {
		name, from, to string
		listed         int
	}{{"one block edited", "{A=7 ", "{A=x ", 1}, {"every port changed", "COMMON=yes", "COMMON=no", ports}} {
		source := write(dir+"/new.conf", strings.Replace(text, edit.from, edit.to, 1))
		took := timed(func() {
			listed := b.run(dir, b.program, "affected", "-source", source, "-from", old, "-tree", dir+"/ports")
			if got := len(strings.Fields(listed)); got != edit.listed {
				log.Panicf("%s: %d ports listed", edit.name, got)
			}
		})
		fmt.Printf("  %-26s %7.2f s  %5.0f x faster\n", edit.name, took.Seconds(), float64(eachPort)/float64(took))
	}
}
