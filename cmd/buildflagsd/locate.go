package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"strings"

	"buildflagsd/cache"
)

var locateCommand = command{
	name:      "locate",
	arguments: "[-claim]",
	summary:   "For buildflags.mk: refresh a cache this user can write, and name it.",
	example:   "buildflagsd locate -source ~/.buildflags.conf",
	run:       runLocate,
}

func runLocate(in *invocation) error {
	claim := in.flags.Bool("claim", false, "use the shared cache if it is vacant")
	spelled := ""
	source := in.flags.Lookup("source")
	source.Value = recordedValue{source.Value, &spelled}
	if err := in.parseFlags(0); err != nil {
		return err
	}
	s, err := in.settings()
	if err != nil {
		printError(err) // A slip in the settings must not stop every build.
	}
	s.Cache.Source = cmp.Or(spelled, s.Cache.Source)
	path, err := cache.Locate(context.Background(), s.Cache, *claim)
	if err != nil {
		return err
	}
	_, err = fmt.Println(strings.ReplaceAll(path, "$", "$$")) // Make expands what it reads.
	return err
}

// A recordedValue also keeps a flag's argument as it was given.
type recordedValue struct {
	flag.Value
	given *string
}

func (v recordedValue) Set(argument string) error {
	*v.given = argument
	return v.Value.Set(argument)
}

func (v recordedValue) String() string { return "" }
