package main

import (
	"context"
	"errors"
	"fmt"

	"buildflagsd/cache"
	"buildflagsd/internal/host/source"
	"buildflagsd/internal/service/settings"
	"buildflagsd/internal/service/setup"
)

var setupCommand = command{
	name:      "setup",
	arguments: "[-make-conf FILE] [-mk FILE] [-undo] [-n]",
	summary:   "Write buildflags.mk, include it from make.conf, and refresh the cache.",
	example:   "buildflagsd setup -n",
	run:       runSetup,
}

func runSetup(in *invocation) error {
	makeConf, loaderPath := setup.DefaultMakeConf(), ""
	in.pathFlag(&makeConf, "make-conf", "the make.conf or mk.conf `file` (default "+makeConf+")")
	in.pathFlag(&loaderPath, "mk", "where to write buildflags.mk (default `file` "+settings.LoaderFile(true)+")")
	undo := in.flags.Bool("undo", false, "restore make.conf")
	preview := in.flags.Bool("n", false, "show the changes, and make none")
	if err := in.parseFlags(0); err != nil {
		return err
	}
	if *undo {
		changes, err := setup.PlanUndo(makeConf)
		if err != nil {
			return err
		}
		return apply(changes, *preview)
	}

	s, err := in.settings()
	if err != nil {
		return err
	}
	snapshot := source.Take(s.Cache.Source)
	if err := source.Check(snapshot.Files); err != nil || snapshot.Err != nil {
		return errors.Join(snapshot.Err, err, errors.New("nothing was set up; mend the source first"))
	}
	if loaderPath == "" {
		loaderPath = settings.LoaderFile(in.config == "" && s.HasDefaultPaths())
	}
	loader, err := in.loader(s, "")
	if err != nil {
		return err
	}
	changes, err := setup.Plan(makeConf, loaderPath, loader)
	// The cache comes first, so that no make finds the include without it.
	if err == nil && !*preview {
		err = cache.New(s.Cache).Refresh(context.Background()).Err()
	}
	if err != nil {
		return err
	}
	return apply(changes, *preview)
}

func apply(changes []setup.Change, preview bool) error {
	if len(changes) == 0 {
		fmt.Println("nothing to change")
	}
	for _, change := range changes {
		if preview {
			fmt.Print("would ")
		} else if err := change.Apply(); err != nil {
			return err
		}
		fmt.Println(change)
	}
	return nil
}
