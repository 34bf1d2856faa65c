package main

import (
	"context"
	"log/slog"
	"os"

	"buildflagsd/cache"
	"buildflagsd/daemon"
)

var watchCommand = command{
	arguments: "[-once] [-pidfile FILE]",
	summary:   "Watch buildflags.conf and keep its translation fresh for make.",
	example:   "buildflagsd -once -source ./buildflags.conf -cache ./cache/flags.mk",
	run:       runWatch,
}

func runWatch(in *invocation) error {
	once := in.flags.Bool("once", false, "refresh once and exit, silently if all is well")
	var pidFile string
	in.pathFlag(&pidFile, "pidfile", "write and lock this pid `file`")
	s, err := in.parse(0)
	if err != nil {
		return err
	}
	if *once {
		return cache.New(s.Cache).Refresh(context.Background()).Err()
	}
	return daemon.Run(context.Background(), daemon.Config{
		Settings: s.Settings,
		PIDFile:  pidFile,
		Log:      slog.New(slog.NewTextHandler(os.Stderr, nil)),
	})
}
