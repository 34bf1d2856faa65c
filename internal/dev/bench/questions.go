package main

import (
	"fmt"
	"log"
	"os/exec"
	"strings"
	"time"
)

const compilerPort = "lang/python39"

// onCPU returns the CPU time of a command and all that it has waited for.
func onCPU(cmd *exec.Cmd) (used time.Duration, stdout string) {
	out, err := cmd.Output()
	if err != nil {
		log.Panicf("%q: %v", cmd.Args, err)
	}
	return cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), string(out)
}

// questions times the commands that ask ports, against make -V in the same ports. Presets are in force for both.
func (b *bench) questions() {
	if !b.isOnPortsHost("questions") {
		return
	}
	fmt.Println("\nquestions to the ports, in CPU time")
	base := config(tree, 30) + "*/" + compilerPort + " {OPTIONS_SET+= LTO}\n"
	write(portsSource, base)
	c := b.ourContender("presets", "presets = true\n", true)
	all := b.evaluatingPorts(c)
	rebuild := func(name, gone string, origins ...string) []string {
		return append([]string{"affected", "-rebuild", "-from", write("/var/db/"+name, base+gone)}, origins...)
	}
	const cflags, nls, kernconf = "CFLAGS+= -g\n", "OPTIONS_UNSET+= NLS\n", "KERNCONF=MINE\n"
	for _, job := range []struct {
		name          string
		rounds        int
		origins, args []string
	}{
		{"explain, one compiler port", 11, []string{compilerPort}, []string{"explain", compilerPort}},
		{"affected -rebuild, one, CFLAGS", 11, []string{compilerPort}, rebuild("cflags", cflags, compilerPort)},
		{"affected -rebuild, all, CFLAGS", 3, all, rebuild("cflags", cflags, all...)},
		{"affected -rebuild, all, an option", 3, all, rebuild("nls", nls, all...)},
		{"affected -rebuild, all, KERNCONF", 3, all, rebuild("kernconf", kernconf, all...)},
	} {
		job.rounds = fewer(job.rounds)
		ours, makes, said := make([]time.Duration, job.rounds), make([]time.Duration, job.rounds), ""
		for round := range job.rounds {
			for _, origin := range job.origins {
				used, _ := onCPU(b.portMake(c, origin, "-V", "PKGNAME"))
				makes[round] += used
			}
			cmd := b.command("/", append(append([]string{b.program}, job.args...), "-config", c.settings)...)
			cmd.Env = append(cmd.Env, "__MAKE_CONF="+c.makefile)
			ours[round], said = onCPU(cmd)
		}
		fmt.Printf("  %-34s %9.0f ms  %5.1f x make -V  (%d lines)\n", job.name, milliseconds(median(ours)), ratio(ours, makes), strings.Count(said, "\n"))
	}
}

// largeTree times check on a config with unknown names, each of which any port's Makefile might use.
func (b *bench) largeTree() {
	const ports = 10000
	dir := b.scratch + "/check"
	write(dir+"/ports/Mk/bsd.port.mk", "OPTIONS_SET MAKE_JOBS_NUMBER DEFAULT_VERSIONS\n")
	for i := range ports {
		write(dir+"/ports/"+origin(i)+"/Makefile", "OPTIONS_DEFINE= DOCS\n"+strings.Repeat("CONFIGURE_ARGS+= --with-something=${LOCALBASE}\n", 40))
	}
	check := func(names int) time.Duration {
		var text string
		for i := range names {
			text += fmt.Sprintf("OPTIONS_SET+= OTHER%c\nMAKE_JOBS_NUMBE%c=1\ncat0_gone%c_SET= A\n", 'A'+i, 'A'+i, 'a'+i)
		}
		return timed(func() { b.run(dir, b.program, "check", "-tree", dir+"/ports", write(dir+"/conf", text)) })
	}
	few, many := check(1), check(10)
	fmt.Printf("\ncheck, %d ports\n  3 unknown names %.2f s, 30 names %.2f s: %.1f x\n", ports, few.Seconds(), many.Seconds(), many.Seconds()/few.Seconds())
}
