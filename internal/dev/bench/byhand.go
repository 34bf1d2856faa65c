package main

import (
	"fmt"
	"log"
	"slices"
	"strings"
	"time"

	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/ports"
)

// builtByHand measures a rebuild with nothing to do, where every package has a note and each tenth a dialog of its own.
func (b *bench) builtByHand() {
	if !b.hasWholeTreeAndPkg("byhand") {
		return
	}
	write(portsSource, "OPTIONS_UNSET+= DOCS\n")
	ours := b.ourContender("presets", "presets = true\n", true)
	all := slices.DeleteFunc(portsTree.Origins(), func(origin string) bool { return !portsTree.IsPort(origin) })
	sample := b.evaluatingPorts(ours)
	perPort := b.inEach(ours, sample) / time.Duration(len(sample))
	noteFor := func(dialog string) string {
		return strings.TrimSpace(output(b.ourCommand(ours, "note", b.scratch+"/.buildflags.conf", dialog)))
	}

	fmt.Println("\npackages built by hand, in CPU time")
	installed, plainNote := 0, noteFor("")
	for _, count := range []int{1000, 10000} {
		var manifests []manifest
		for ; installed < count; installed++ {
			origin, note := all[installed*3], plainNote
			if installed%10 == 0 {
				note = noteFor(write("/var/db/ports/"+ports.OptionsName(origin)+"/options", "OPTIONS_FILE_SET+=NLS\n"))
			}
			name := fmt.Sprint("byhand", installed)
			manifests = append(manifests, manifest{Name: name, Version: "1", Origin: origin, Annotations: map[string]string{pkg.NoteTag: note}})
		}
		b.run("/", append([]string{pkgProgram, "add", "-q"}, b.writePackages(b.scratch, manifests)...)...)
		c := measure(b.ourCommand(ours, "rebuild", "-n"))
		if !strings.HasPrefix(c.stdout, "Nothing to rebuild") {
			log.Panicf("rebuild -n says %.300s", c.stdout)
		}
		const format = "  rebuild -n with %5d: %5.2f s, %.3f x make -V in each  %3d MB\n"
		fmt.Printf(format, count, c.cpu.Seconds(), float64(c.cpu)/float64(perPort)/float64(count), c.megabytes)
	}
}
