package main

import (
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/ports"
)

var (
	desktopPorts = []string{"www/firefox", "editors/libreoffice", "x11/xorg", "devel/git"}
	desktopEdits = []string{"www_firefox_UNSET= PULSEAUDIO", "OPTIONS_UNSET+= CUPS", "DEFAULT_VERSIONS+= php=8.2", "CPUTYPE?= haswell"}
)

// A desktop is about a thousand ports of a whole tree, installed as empty packages from a repository.
type desktop struct {
	*bench
	ours    *contender
	origins []string
	// unit is the CPU time of one make -V in each port, with presets.
	unit time.Duration
}

func (b *bench) desktop() {
	if !b.hasWholeTreeAndPkg("desktop") {
		return
	}
	write(portsSource, "")
	d := desktop{bench: b, ours: b.ourContender("presets", "presets = true\n", true)}
	d.origins = d.listOrigins()
	packages := defaultPackages(d.origins, false)
	d.publish(valuesOf(packages))
	d.run("/", pkgProgram, "install", "-qyg", "*")
	output(d.ourCommand(d.ours, "affected", "-accept"))
	fmt.Printf("\ndesktop of %d ports, in CPU time\n", len(d.origins))
	d.presets()

	d.report("rebuild -n, nothing changed", "rebuild", "-n")
	for _, edit := range desktopEdits {
		write(portsSource, edit+"\n")
		fmt.Println("  " + edit)
		d.report("  affected -rebuild, a list", slices.Concat([]string{"affected", "-rebuild"}, d.origins)...)
		d.report("  affected -installed", "affected", "-installed")
	}
	write(portsSource, "OPTIONS_UNSET+= DOCS\n")
	d.report("check -make, OPTIONS_UNSET+= DOCS", "check", "-make")
	d.status(packages)
	d.aroundABuild()
}

// status makes ten packages custom, each by a line that names it.
func (d *desktop) status(packages map[string]manifest) {
	var lines []string
	for _, origin := range slices.Sorted(maps.Keys(packages)) {
		if m := packages[origin]; m.Options["NLS"] == "on" && len(lines) < 10 {
			lines = append(lines, ports.OptionsName(origin)+"_UNSET= NLS\n")
		}
	}
	write(portsSource, strings.Join(lines, ""))
	d.report("status -packages, 10 lost", "status", "-packages")
	output(d.ourCommand(d.ours, "affected", "-accept"))
	d.report("status -packages, 10 current", "status", "-packages")
	write(portsSource, "")
	output(d.ourCommand(d.ours, "affected", "-accept"))
}

func (d *desktop) listOrigins() (origins []string) {
	if path := os.Getenv("PORTS_LIST"); path != "" {
		text, err := os.ReadFile(path)
		check(err)
		return ports.WordsOfList(string(text))
	}
	origins = slices.Clone(desktopPorts)
	for _, origin := range desktopPorts {
		for dir := range strings.FieldsSeq(output(d.portMake(d.ours, origin, "all-depends-list"))) {
			origins = append(origins, strings.TrimPrefix(dir, tree+"/"))
		}
	}
	slices.Sort(origins)
	return slices.Compact(origins)
}

// inEach returns the CPU time of one make -V in each port. It uses all cores, as our commands do.
func (b *bench) inEach(c *contender, origins []string) (total time.Duration) {
	costs := parallel.Map(origins, nil, func(origin string) cost { return measure(b.portMake(c, origin, "-V", "PKGNAME")) })
	for _, each := range costs {
		total += each.cpu
	}
	return total
}

func (d *desktop) presets() {
	plain := conf("plain", "")
	var withPresets, without []time.Duration
	for range fewer(3) {
		without = append(without, d.inEach(plain, d.origins))
		withPresets = append(withPresets, d.inEach(d.ours, d.origins))
	}
	d.unit = median(withPresets)
	fmt.Printf("  one make -V in each: %.1f s plain, %.1f s with presets: %.2f x\n",
		median(without).Seconds(), d.unit.Seconds(), ratio(withPresets, without))
}

func (d *desktop) report(label string, args ...string) {
	c := measure(d.ourCommand(d.ours, args...))
	const format = "  %-34s %6.2f s  %5.2f x make -V in each  %3d MB  %4d lines\n"
	fmt.Printf(format, label, c.cpu.Seconds(), float64(c.cpu)/float64(d.unit), c.megabytes, strings.Count(c.stdout, "\n"))
}

// aroundABuild compares a rebuild of one small port with the make package, pkg create and pkg upgrade that it has to run.
func (d *desktop) aroundABuild() {
	if !d.canCompile() {
		return
	}
	output(d.portMake(d.ours, tinyPort, "install"))
	plain, presets := d.oneMakeInTiny(conf("plain", "")), d.oneMakeInTiny(d.ours)
	const heading = "  rebuild of %s, beyond its make package, pkg create and pkg upgrade; make -V takes %.0f ms there, and %.0f with presets\n"
	fmt.Printf(heading, tinyPort, milliseconds(plain), milliseconds(presets))
	for _, dependents := range []int{0, 20} {
		d.addDependents(dependents)
		var planning, added []time.Duration
		for round := range fewer(9) {
			bare := d.bareRebuild()
			output(d.ourCommand(d.ours, "rebuild", "-y"))
			write(portsSource, fmt.Sprintf("*/%s {CFLAGS+= -DROUND=%d}\n", tinyPort, dependents+round))
			output(d.ourCommand(d.ours, "-once"))
			planning = append(planning, measure(d.ourCommand(d.ours, "rebuild", "-n")).cpu)
			added = append(added, measure(d.ourCommand(d.ours, "rebuild", "-y")).cpu-bare-planning[round])
		}
		const format = "    with %2d dependents: the plan %4.0f ms; around the build %4.0f ms, %.1f x make -V, %.1f x with presets\n"
		around := median(added)
		fmt.Printf(format, dependents, milliseconds(median(planning)), milliseconds(around),
			float64(around)/float64(plain), float64(around)/float64(presets))
	}
}

func (d *desktop) oneMakeInTiny(c *contender) time.Duration {
	var times []time.Duration
	for range 11 {
		times = append(times, measure(d.portMake(c, tinyPort, "-V", "PKGNAME")).cpu)
	}
	return median(times)
}

// bareRebuild returns the CPU time of what any tool has to do.
func (d *desktop) bareRebuild() time.Duration {
	output(d.portMake(d.ours, tinyPort, "clean"))
	cpu := measure(d.portMake(d.ours, tinyPort, "package")).cpu
	output(d.portMake(d.ours, tinyPort, "clean"))
	dir := d.scratch + "/bare"
	write(dir+"/conf/bare.conf", `bare: {url: "file://`+dir+`"}`)
	cpu += measure(d.command("/", pkgProgram, "create", "-o", dir, "tiny")).cpu
	d.run("/", pkgProgram, "repo", dir)
	cpu += measure(d.command("/", pkgProgram, "-R", dir+"/conf", "upgrade", "-fy", "tiny")).cpu
	d.run("/", pkgProgram, "annotate", "-qy", "-D", "tiny", "repository")
	return cpu
}

func (d *desktop) addDependents(count int) {
	for i := range count {
		name := fmt.Sprint("tiny-user", i)
		const makefile = "PORTNAME=%s\nPORTVERSION=1\nCATEGORIES=misc\nRUN_DEPENDS=tiny:%s\n.include <bsd.port.mk>\n"
		write(tree+"/misc/"+name+"/Makefile", fmt.Sprintf(makefile, name, tinyPort))
		m := manifest{Name: name, Version: "1", Origin: "misc/" + name, Deps: map[string]pkg.Dependency{"tiny": {Origin: tinyPort, Version: "1"}}}
		d.run("/", pkgProgram, "add", "-q", d.writePackages(d.scratch, []manifest{m})[0])
	}
}

// wholeTree shows how the cost grows with the number of ports.
func (b *bench) wholeTree() {
	if !b.isOnPortsHost("whole") {
		return
	}
	all := slices.DeleteFunc(ports.Origins(tree), func(origin string) bool { return !portsTree.IsPort(origin) })
	fmt.Printf("\nwhole tree of %d ports, on %d cores\n", len(all), runtime.NumCPU())
	blocks := "/usr/ports/* {\n\tCOMMON=yes\n"
	for i := 0; i < len(all); i += 100 {
		blocks += "\t*/" + all[i] + " {A=" + fmt.Sprint(i) + "}\n"
	}
	blocks += "}\n"
	write(portsSource, blocks)
	c := b.ourContender("presets", "presets = true\n", true)
	report := func(label, old string, args ...string) {
		var took cost
		wall := timed(func() {
			took = measure(b.ourCommand(c, slices.Concat([]string{"affected", "-from", write("/var/db/old.conf", old)}, args)...))
		})
		const format = "  %-46s %6.2f s, %6.2f s of CPU  %3d MB  %5d lines\n"
		fmt.Printf(format, label, wall.Seconds(), took.cpu.Seconds(), took.megabytes, strings.Count(took.stdout, "\n"))
	}
	report("affected, one block edited", strings.Replace(blocks, "{A=0}", "{A=x}", 1))
	report("affected, every port changed", strings.Replace(blocks, "COMMON=yes", "COMMON=no", 1))
	for _, step := range []int{100, 10} {
		var some []string
		for i := 1; i < len(all); i += step {
			some = append(some, all[i])
		}
		label := fmt.Sprintf("affected -rebuild, an option, %d ports", len(some))
		report(label, blocks+"OPTIONS_UNSET+= CUPS\n", append(some, "-rebuild")...)
	}
}
