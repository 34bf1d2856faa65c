package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
)

var (
	usualMachine = []string{"www/firefox", "multimedia/ffmpeg", "devel/git", "editors/vim"}
	usualEdits   = []struct{ text, origin string }{
		{"www_firefox_UNSET= PULSEAUDIO", ""},
		{"multimedia_ffmpeg_SET= FDK_AAC", ""},
		{"devel_git_UNSET= GITWEB", ""},
		{"www_firefox_UNSET= PULSEAUDIO\nCPUTYPE?= haswell", "www/firefox"},
	}
)

// catalogueSize is about that of the official repository.
const catalogueSize = 35000

// fewerBuilds counts the ports that rebuild compiles on a machine whose packages are from a repository.
func (b *bench) fewerBuilds() {
	if !b.hasWholeTreeAndPkg("fewer") {
		return
	}
	write(portsSource, "")
	d := desktop{bench: b, ours: b.ourContender("presets", "presets = true\n", true)}
	packages := defaultPackages(append(slices.Clone(usualMachine), "audio/fdk-aac"), true)
	b.publish(valuesOf(packages))
	b.run("/", pkgProgram, "install", "-qy", "firefox", "ffmpeg", "git", "vim")
	d.origins = strings.Fields(b.run("/", pkgProgram, "query", "%o"))
	var units []time.Duration
	for range fewer(3) {
		units = append(units, d.inEach(d.ours, d.origins))
	}
	d.unit = median(units)

	for _, size := range []int{len(packages), catalogueSize} {
		b.publish(fillers(size - len(packages)))
		fmt.Printf("\n%d packages installed, of %d in the repository; CPU time of the plan\n", len(d.origins), size)
		for _, edit := range usualEdits {
			write(portsSource, edit.text+"\n")
			args := strings.Fields("rebuild -n -json " + edit.origin)
			c := measure(d.ourCommand(d.ours, args...))
			all := actionsIn(output(d.ourCommand(d.ours, append(args, "-compile")...)))
			const format = "  %-50s %3d to compile, %3d to fetch; -compile %3d; %4.2f x make -V in each\n"
			counts := actionsIn(c.stdout)
			fmt.Printf(format, strings.ReplaceAll(edit.text, "\n", ", "), counts["build"], counts["fetch"], all["build"], float64(c.cpu)/float64(d.unit))
		}
	}
	d.neverTwice()
}

func actionsIn(text string) map[string]int {
	var plan struct{ Steps []struct{ Action string } }
	check(json.Unmarshal([]byte(text), &plan))
	counts := map[string]int{}
	for _, step := range plan.Steps {
		counts[step.Action]++
	}
	return counts
}

// neverTwice really builds, and so takes the tiny port.
func (d *desktop) neverTwice() {
	if !d.canCompile() {
		return
	}
	plain := conf("plain", "")
	output(d.portMake(plain, tinyPort, "package"))
	file, err := os.ReadFile(strings.TrimSpace(output(d.portMake(plain, tinyPort, "-V", "WRKDIR_PKGFILE"))))
	check(err)
	write(repositoryDir+"/tiny-1.pkg", string(file))
	d.publish(nil)
	d.run("/", pkgProgram, "install", "-qy", "tiny")

	const edit = "*/" + tinyPort + " {CFLAGS+= -DMINE}\n"
	rebuild := func(label, config string) {
		write(portsSource, config)
		counts := actionsIn(output(d.ourCommand(d.ours, "rebuild", "-y", "-json")))
		fmt.Printf("  %-50s %3d compiled, %d reused\n", label, counts["build"], counts["reuse"])
	}
	rebuild("an edit of "+tinyPort, edit)
	rebuild("taken back", "")
	rebuild("made again", edit)
	d.run("/", pkgProgram, "install", "-qfy", "tiny")
	rebuild("pkg has put the default back", edit)
}
