package main

import (
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"time"
)

const compilerPort = "lang/python39"

// ourCommand runs the program with a contender's settings.
func (b *bench) ourCommand(c *contender, args ...string) *exec.Cmd {
	cmd := b.command("/", slices.Concat([]string{b.program}, args, []string{"-config", c.settings})...)
	cmd.Env = append(cmd.Env, "__MAKE_CONF="+c.makefile)
	return cmd
}

// questions times the commands that ask one port, against make -V there. Presets are in force for both.
func (b *bench) questions() {
	if !b.isOnPortsHost("questions") {
		return
	}
	fmt.Println("\nquestions to " + compilerPort + ", in CPU time")
	base := config(tree, 30) + "*/" + compilerPort + " {OPTIONS_SET+= LTO}\n"
	write(portsSource, base)
	c := b.ourContender("presets", "presets = true\n", true)
	old := write("/var/db/old.conf", base+"CFLAGS+= -g\n")
	for _, args := range [][]string{{"explain"}, {"affected", "-rebuild", "-from", old}} {
		var ours, makes []time.Duration
		for range fewer(11) {
			makes = append(makes, measure(b.portMake(c, compilerPort, "-V", "PKGNAME")).cpu)
			ours = append(ours, measure(b.ourCommand(c, append(args, compilerPort)...)).cpu)
		}
		fmt.Printf("  %-10s %9.0f ms  %5.1f x make -V\n", args[0], milliseconds(median(ours)), ratio(ours, makes))
	}
}

// largeTree times check on a config with unknown names, each of which any port's Makefile might use.
func (b *bench) largeTree() {
	const ports = 10000
	dir := b.scratch + "/check"
	write(dir+"/ports/Mk/bsd.port.mk", "OPTIONS_SET MAKE_JOBS_NUMBER DEFAULT_VERSIONS\n")
	makefile := "OPTIONS_DEFINE= DOCS\n" + strings.Repeat("CONFIGURE_ARGS+= --with-something=${LOCALBASE}\n", 40)
	for i := range ports {
		write(dir+"/ports/"+origin(i)+"/Makefile", makefile)
	}
	check := func(names int) time.Duration {
		var text string
		for i := range names {
			text += fmt.Sprintf("OPTIONS_SET+= OTHER%c\nMAKE_JOBS_NUMBE%c=1\ncat0_gone%c_SET= A\n", 'A'+i, 'A'+i, 'a'+i)
		}
		return timed(func() { b.run(dir, b.program, "check", "-tree", dir+"/ports", write(dir+"/conf", text)) })
	}
	few, many := check(1), check(10)
	fmt.Printf("\ncheck, %d ports\n  3 unknown names %.2f s, 30 names %.2f s: %.1f x\n",
		ports, few.Seconds(), many.Seconds(), many.Seconds()/few.Seconds())
}
