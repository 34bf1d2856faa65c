package main

import (
	"fmt"

	"buildflagsd/cache"
)

var statusCommand = command{
	name:      "status",
	arguments: "[-json]",
	summary:   "Say whether the cache is fresh, and whether a daemon runs.",
	example:   "buildflagsd status || buildflagsd -once",
	run:       runStatus,
}

func runStatus(in *invocation) error {
	asJSON := in.flags.Bool("json", false, "print JSON")
	s, err := in.parse(0)
	if err != nil {
		return err
	}
	status := cache.New(s.Cache).Status()
	if *asJSON {
		err = printJSON(status)
	} else {
		printStatus(status)
	}
	if err == nil && !status.AllFresh() {
		return errReported
	}
	return err
}

func printStatus(status cache.Status) {
	fmt.Printf("cache:  %s is %s: %s\nsource: %s\n", status.File, status.State, status.Reason, status.Source)
	for _, output := range status.Outputs {
		fmt.Printf("output: %s is %s: %s\n", output.File, output.State, output.Reason)
	}
	if status.Daemon {
		fmt.Printf("daemon: running, pid %d\n", status.PID)
	} else {
		fmt.Println("daemon: not running")
	}
}
