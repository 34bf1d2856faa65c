package main

import (
	"fmt"
	"strings"

	"buildflagsd/cache"
	"buildflagsd/daemon"
	"buildflagsd/internal/service/inforce"
)

var statusCommand = command{
	name:      "status",
	arguments: "[-packages] [-json] [-strict] [-tree DIR]",
	summary:   "Say whether make gets your settings, or with -packages whether your packages have them.",
	example:   "buildflagsd status -strict",
	run:       runStatus,
}

type fullStatus struct {
	cache.Status
	DaemonOutdated bool            `json:"daemon_outdated"`
	Make           inforce.Report  `json:"make"`
	Presets        inforce.Presets `json:"presets"`
}

func runStatus(in *invocation) error {
	asJSON := in.flags.Bool("json", false, "print JSON")
	strict := in.flags.Bool("strict", false, "exit 1 also unless make, or with -packages each package, has the settings")
	packages := in.flags.Bool("packages", false, "list the packages that are or should be custom")
	in.mayRunMake = packages
	in.treeFlag()
	s, err := in.parse(0)
	if err != nil {
		return err
	} else if *packages {
		return printPackageStatus(s, *asJSON, *strict)
	}
	status := fullStatus{Status: cache.New(s.Cache).Status()}
	status.DaemonOutdated = status.Daemon && daemon.IsOutdated(s.Cache.Path, status.PID)
	status.Make = inforce.Ask(s.Cache, status.State, s.PortsTree())
	status.Presets = inforce.AskPresets(s.Cache.Path, s.Presets.Tree, status.Daemon)
	if *asJSON {
		err = printJSON(status)
	} else {
		printStatus(status)
	}
	if err == nil && (!status.AllFresh() || *strict && !status.Make.InForce) {
		return errReported
	}
	return err
}

func printStatus(status fullStatus) {
	fmt.Printf("cache:  %s is %s: %s\nsource: %s\n", status.File, status.State, status.Reason, status.Source)
	if status.Make.UserError != "" {
		fmt.Printf("user:   %s is broken: %s\n", status.Make.UserFile, status.Make.UserError)
	} else if status.Make.UserFile != "" {
		fmt.Printf("user:   %s is read before the source\n", status.Make.UserFile)
	}
	for _, output := range status.Outputs {
		fmt.Printf("output: %s is %s: %s\n", output.File, output.State, output.Reason)
	}
	if status.Make.InForce {
		fmt.Println("make:   in force:", status.Make.Reason)
	} else {
		fmt.Println("make:   NOT in force:", status.Make.Reason)
	}
	printPresets(status.Presets)
	if status.Daemon {
		fmt.Printf("daemon: running, pid %d\n", status.PID)
	} else {
		fmt.Println("daemon: not running")
	}
	if status.OrphanedLease > 0 {
		fmt.Printf("        it was killed: for %d s more, a make without :mtime misses edits and takes stale presets; "+
			"buildflagsd -once ends that\n", status.OrphanedLease)
	}
	if status.DaemonOutdated {
		fmt.Println("        it is older than this program; restart the service")
	}
}

func printPresets(p inforce.Presets) {
	if p.InForce {
		fmt.Println("presets: in force for", strings.Join(p.Taken, ", "))
	} else {
		fmt.Println("presets: not in force:", p.Reason)
	}
	for _, note := range p.LeftOut {
		fmt.Println("        none for", note)
	}
}
