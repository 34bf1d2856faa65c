package main

import (
	"fmt"
	"log"
	"os"
	"strings"
	"syscall"

	"buildflagsd/internal/host/source"
)

// limits times a refresh that must refuse its source. Each fault comes after
// as many statements as a source can hold, and just after the save.
func (b *bench) limits() {
	fmt.Println("\nrefusing a source")
	after := func(fault string) func(string) {
		return func(path string) { write(path, strings.Repeat("K\n", (source.MaxSize-len(fault))/2)+fault) }
	}
	for i, refusal := range []struct {
		message string
		create  func(path string)
	}{
		{"larger than the limit", func(path string) { check(os.Truncate(write(path, ""), source.MaxSize+1)) }},
		{"not a regular file", func(path string) { check(syscall.Mkfifo(path, 0o644)) }},
		{"nesting deeper than", after(strings.Repeat("*{", 101))},
		{"too many errors", after(strings.Repeat("*/a */b {K}\n", 30))},
	} {
		path := fmt.Sprintf("%s/limit%d.conf", b.scratch, i)
		refusal.create(path)
		var out []byte
		var err error
		took := timed(func() {
			out, err = b.command(b.scratch, b.program, "-once", "-source", path, "-cache", path+".mk").CombinedOutput()
		})
		if err == nil || !strings.Contains(string(out), refusal.message) {
			log.Panicf("want %q, got %v\n%s", refusal.message, err, out)
		}
		fmt.Printf("  %-22s %5.2f s\n", refusal.message, took.Seconds())
	}
}
