package main

import (
	"cmp"
	"context"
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
	forMake:   true,
}

func runLocate(in *invocation) error {
	claim := in.flags.Bool("claim", false, "use the shared cache if it is vacant")
	if err := in.parseFlags(0); err != nil {
		return err
	}
	s, err := in.settings()
	if err != nil {
		printError(err) // A slip in the settings must not stop every build.
	}
	s.Cache.Source = cmp.Or(in.spelled["source"], s.Cache.Source)
	path, err := cache.Locate(context.Background(), s.Cache, *claim)
	if err != nil {
		return err
	}
	_, err = fmt.Println(strings.ReplaceAll(path, "$", "$$")) // Make expands what it reads.
	return err
}
