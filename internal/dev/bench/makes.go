package main

import (
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// A contender is one way for make to get its settings.
type contender struct {
	name, makefile string
	args           []string
	settings       string // The TOML file, for one of ours.
}

// contenders lays out a config of that many blocks. The floor comes first, and
// sets what the others must find for the port in the middle. The baseline comes
// next, and then its twin, whose distance from it shows the noise.
func (b *bench) contenders(dir string, blocks int) []*contender {
	source := write(dir+"/etc/buildflags.conf", config(dir+"/ports", blocks))
	past := time.Now().Add(-time.Hour)
	check(os.Chtimes(source, past, past))
	file := func(name, text string) *contender {
		return &contender{name: name, makefile: write(filepath.Join(dir, "mk", fmt.Sprint(rand.Uint32())), text+"\n")}
	}
	ours := func(name, cache, verify string) *contender {
		b.run(dir, b.program, "-once", "-source", source, "-cache", cache)
		return file(name, verify+b.run(dir, b.program, "mk", "-source", source, "-cache", cache))
	}
	watched, unwatched := dir+"/watched/flags.mk", dir+"/unwatched/flags.mk"
	b.startDaemon(source, watched)
	plain := write(dir+"/plain.mk", b.run(dir, b.program, "translate", source)+"\n")
	baseline := fmt.Sprintf("X!= test %q -nt %q; echo\n.include %[1]q", plain, source)
	all := []*contender{
		file("floor", fmt.Sprintf("A=%d", blocks/2)),
		file("baseline", baseline),
		file("baseline again", baseline),
		ours("ours, daemon", watched, ""),
		ours("ours, no daemon", unwatched, ""),
		ours("ours, VERIFY=always", watched, "BUILDFLAGS_VERIFY=always\n"),
		ours("ours, VERIFY=never", unwatched, "BUILDFLAGS_VERIFY=never\n"),
	}
	if b.bsda2 != "" {
		all = append(all, file("bsda2", b.bsda2Makefile(dir, source)))
	}
	return all
}

func (b *bench) bsda2Makefile(dir, source string) string {
	theirs, err := os.ReadFile(b.bsda2 + "/buildflags.mk")
	check(err)
	translated := write(dir+"/bsda2.mk", b.run(dir, b.awk, "-f", b.bsda2+"/buildflags.awk", source)+"\n")
	return fmt.Sprintf("BUILDFLAGS_CONF=%s\nBUILDFLAGS_TMP=%s\n%s", source, translated, theirs)
}

// race times every contender at each step of each round, in a new order each time. It
// prints the medians of the rounds, and the ratios to the first two, under their short names.
func race(all []*contender, rounds, steps int, first, second string, run func(c *contender, step int)) {
	rounds = fewer(rounds)
	times := make([][]time.Duration, len(all))
	for i := range times {
		times[i] = make([]time.Duration, rounds)
	}
	for turn := range rounds * steps {
		for _, i := range rand.Perm(len(all)) {
			times[i][turn/steps] += timed(func() { run(all[i], turn%steps) })
		}
	}
	for i, c := range all {
		fmt.Printf("  %-22s %9.2f ms  %5.2f x %s  %5.2f x %s\n",
			c.name, milliseconds(median(times[i])), ratio(times[i], times[0]), first, ratio(times[i], times[1]), second)
	}
}

func (b *bench) singleMakes() {
	for _, blocks := range []int{30, 300, 3000} {
		fmt.Printf("\none make, %d blocks\n", blocks)
		dir := fmt.Sprintf("%s/make%d", b.scratch, blocks)
		port := filepath.Dir(write(dir+"/ports/"+origin(blocks/2)+"/Makefile", ""))
		race(b.contenders(dir, blocks), 1000, 1, "floor", "baseline", func(c *contender, _ int) {
			if got := b.run(port, b.make, "-r", "-f", c.makefile, "-V", "A"); got != fmt.Sprint(blocks/2) {
				log.Panicf("%s gave %q", c.name, got)
			}
		})
	}
}

func (b *bench) recursiveBuild() {
	const directories, blocks = 1000, 300
	fmt.Printf("\nrecursive build of %d directories, %d blocks\n", directories, blocks)
	dir := b.scratch + "/recursive"
	var ports []string
	for i := range directories {
		ports = append(ports, origin(i))
		write(dir+"/ports/"+origin(i)+"/Makefile", ".include \"${SETTINGS}\"\nall:\n")
	}
	loop := "for d in " + strings.Join(ports, " ") + "; do ${MAKE} -r -C $$d || exit 1; done"
	write(dir+"/ports/Makefile", ".include \"${SETTINGS}\"\nall:\n\t@"+loop+"\n")
	race(b.contenders(dir, blocks), 5, 1, "floor", "baseline", func(c *contender, _ int) {
		b.run(dir+"/ports", b.make, "-r", "SETTINGS="+c.makefile)
	})
}
