package main

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"
	"slices"

	"buildflagsd/cache"
	"buildflagsd/daemon"
	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/host/presets"
	"buildflagsd/internal/service/detach"
	"buildflagsd/internal/service/settings"
)

var watchCommand = command{
	arguments: "[-once] [-detach] [-pidfile FILE]",
	summary:   "Watch buildflags.conf and keep its translation fresh for make.",
	example:   "buildflagsd -once -source ./buildflags.conf -cache ./cache/flags.mk",
	run:       runWatch,
}

func runWatch(in *invocation) error {
	once := in.flags.Bool("once", false, "refresh once and exit, silently if all is well")
	background := in.flags.Bool("detach", false, "go to the background once the cache is fresh, and log to syslog")
	var pidFile string
	in.pathFlag(&pidFile, "pidfile", "write and lock this pid `file` (default with -detach "+settings.PIDFile+")")
	s, err := in.parse(0)
	switch {
	case len(in.operands) > 0:
		return usagef("unexpected argument %q; a subcommand comes before all flags", in.operands[0])
	case err != nil:
		return err
	case *once && *background:
		return usagef("-once does not go with %s", "-detach")
	case *once:
		interrupt.Handle()
		return refreshOnce(s)
	}

	level := new(slog.LevelVar)
	config := daemon.Config{
		Settings: s.Settings,
		PIDFile:  pidFile,
		Log:      slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: level})),
		Level:    level,
		Reload: func() (daemon.Settings, error) {
			s, err := in.settings()
			return s.Settings, err
		},
	}
	if !*background {
		return daemon.Run(context.Background(), config)
	}
	return runDetached(config, s.SyslogSocket)
}

// runDetached starts the program again in the background. In that second process it runs the daemon,
// and tells the first whether it came up.
func runDetached(config daemon.Config, syslogSocket string) error {
	parent := detach.Waiting()
	if parent == nil {
		return detach.Start()
	}
	config.PIDFile = cmp.Or(config.PIDFile, settings.PIDFile)
	config.Log = slog.New(detach.Syslog(syslogSocket, config.Level))
	config.Ready = func() { parent.Report(nil) }
	err := os.Chdir("/")
	if err == nil {
		err = daemon.Run(context.Background(), config)
	}
	if err != nil {
		parent.Report(err)
	}
	return err
}

// refreshOnce warns only when it publishes, or cron would mail the same warning all day.
func refreshOnce(s settings.Settings) error {
	report := cache.New(s.Cache).Refresh(context.Background())
	if slices.ContainsFunc(report.Files, func(file cache.Outcome) bool { return file.Published }) {
		printWarnings(report.Warnings)
	}
	if report.Files[0].WriteErr != nil {
		return report.Err()
	}
	return errors.Join(report.Err(), refreshPresets(s))
}

func presetsConfig(s settings.Settings) presets.Config {
	return presets.Config{Tree: s.Presets.Tree, Cache: s.Cache.Path, RunDir: s.Presets.RunDir, Patience: s.Presets.Patience}
}

func refreshPresets(s settings.Settings) error {
	notes, err := presets.Once(context.Background(), presetsConfig(s))
	for _, note := range notes {
		warn("no preset for " + note)
	}
	return err
}
