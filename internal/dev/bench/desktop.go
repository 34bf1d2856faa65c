package main

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/ports"
)

const pkgProgram = "/usr/local/sbin/pkg-static"

var (
	desktopPorts = []string{"www/firefox", "editors/libreoffice", "x11/xorg", "devel/git"}
	desktopEdits = []string{"www_firefox_UNSET= PULSEAUDIO", "OPTIONS_UNSET+= CUPS", "DEFAULT_VERSIONS+= php=8.2", "CPUTYPE?= haswell"}
)

// A desktop is about a thousand ports of a whole tree, registered with pkg.
type desktop struct {
	*bench
	ours    *contender
	origins []string
	// unit is the CPU time of one make -V in each port, with presets.
	unit time.Duration
}

func (b *bench) desktop() {
	if !b.isOnPortsHost("desktop") {
		return
	}
	if !portsTree.IsPort(desktopPorts[1]) || b.command("/", pkgProgram, "query", "-a", "%n").Run() != nil {
		fmt.Println("\ndesktop: skipped, since it needs a whole tree and a real pkg")
		return
	}
	write(portsSource, "")
	d := desktop{bench: b, ours: b.ourContender("presets", "presets = true\n", true)}
	d.origins = d.listOrigins()
	d.register()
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
	d.aroundABuild()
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

const manifestTemplate = `name: %q, version: %q, origin: %q, annotations: {%s}, options: {%s}
comment: "Registered only", desc: "Registered only", maintainer: "root@localhost", www: "none", prefix: "/usr/local"`

// register gives pkg a package without files for each port.
func (d *desktop) register() {
	manifests := parallel.Map(d.origins, nil, func(origin string) string {
		options := `${COMPLETE_OPTIONS_LIST:O:u:@o@"${o}": "${"${PORT_OPTIONS:M${o}}":?on:off}",@}`
		asked := d.portMake(d.ours, origin, "-V", "PKGBASE", "-V", "PKGVERSION", "-V", `${FLAVOR:@f@flavor: "${f}"@}`, "-V", options)
		values := strings.Split(output(asked), "\n")
		return fmt.Sprintf(manifestTemplate, values[0], values[1], origin, values[2], values[3])
	})
	for _, manifest := range manifests {
		d.run("/", pkgProgram, "register", "-M", write(d.scratch+"/manifest", manifest))
	}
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

// aroundABuild compares a rebuild of one small port with the make package and pkg add that it has to run.
func (d *desktop) aroundABuild() {
	if !d.canCompile() {
		return
	}
	write(portsSource, "")
	output(d.portMake(d.ours, tinyPort, "install"))
	output(d.ourCommand(d.ours, "rebuild", "-y"))
	var units, idle, planning, added []time.Duration
	for round := range fewer(9) {
		output(d.portMake(d.ours, tinyPort, "clean"))
		bare := measure(d.portMake(d.ours, tinyPort, "package")).cpu
		file := strings.TrimSpace(output(d.portMake(d.ours, tinyPort, "-V", "WRKDIR_PKGFILE")))
		bare += measure(d.command("/", pkgProgram, "add", "-f", file)).cpu
		output(d.portMake(d.ours, tinyPort, "clean"))
		idle = append(idle, measure(d.ourCommand(d.ours, "rebuild", "-y")).cpu)

		write(portsSource, fmt.Sprintf("*/%s {CFLAGS+= -DROUND=%d}\n", tinyPort, round))
		output(d.ourCommand(d.ours, "-once"))
		units = append(units, measure(d.portMake(d.ours, tinyPort, "-V", "PKGNAME")).cpu)
		planning = append(planning, measure(d.ourCommand(d.ours, "rebuild", "-n")).cpu)
		added = append(added, measure(d.ourCommand(d.ours, "rebuild", "-y")).cpu-bare)
	}
	fmt.Printf("  rebuild of %s, beyond its make package and pkg add; one make -V there takes %.0f ms\n",
		tinyPort, milliseconds(median(units)))
	around := slices.Clone(added)
	for i := range around {
		around[i] -= planning[i]
	}
	fmt.Printf("    the plan %.1f x, around the build %.1f x; a run with nothing to do %.1f x\n",
		ratio(planning, units), ratio(around, units), ratio(idle, units))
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
