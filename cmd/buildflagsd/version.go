package main

import "fmt"

// version is set by the linker, from the Makefile's VERSION.
var version = "devel"

var versionCommand = command{
	name:    "version",
	summary: "Print the version.",
	example: "buildflagsd version",
	run: func(in *invocation) error {
		if err := in.parseFlags(0); err != nil {
			return err
		}
		_, err := fmt.Println("buildflagsd", version)
		return err
	},
}
