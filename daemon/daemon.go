// Package daemon keeps a cache fresh for as long as it runs.
//
// Events are only hints. Each event, watcher error, SIGHUP, tick and changed
// file time leads to the same look, which restores the watches and compares contents.
package daemon

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
	"time"

	"buildflagsd/cache"
	"buildflagsd/internal/base/filelock"
)

// Settings are what SIGHUP can change.
type Settings struct {
	Cache cache.Config
	// Poll is the longest time between two looks.
	Poll time.Duration
	// Lease is how long make trusts a daemon that has stopped renewing it.
	Lease time.Duration
	// LogLevel is given to Config.Level.
	LogLevel slog.Level
	Presets  Presets
}

// Presets has the daemon keep the answers to a ports framework's probes. The zero value keeps none.
type Presets struct {
	Tree string
	// RunDir is a directory that each boot empties.
	RunDir string
	// Patience bounds each run of the framework.
	Patience time.Duration
}

// Config describes one daemon.
type Config struct {
	Settings
	Log *slog.Logger
	// Level, unless nil, is the variable by which Log's handler filters.
	Level *slog.LevelVar
	// PIDFile, unless empty, is written and stays locked while the daemon runs.
	PIDFile string
	// Reload, unless nil, gives new settings on SIGHUP.
	Reload func() (Settings, error)
	// Ready, unless nil, is called after the first refresh.
	Ready func()
}

type daemon struct {
	Config
	cache   *cache.Cache
	watcher *watcher
	journal journal
	manager manager
	seen    glance // From before the last look.
	program string
}

// Run works until ctx ends or SIGTERM or SIGINT arrives, and then returns nil.
// It returns an error only if it cannot start; errors in a source are logged.
func Run(ctx context.Context, config Config) error { return run(ctx, config, glanceInterval) }

func run(ctx context.Context, config Config, glanceEvery time.Duration) error {
	ctx, stop := signal.NotifyContext(ctx, syscall.SIGTERM, syscall.SIGINT)
	defer stop()
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)

	if config.PIDFile != "" {
		pidFile, err := filelock.AcquirePID(config.PIDFile)
		if err != nil {
			return err
		}
		defer pidFile.Remove()
	}
	d := daemon{
		Config:  config,
		cache:   cache.New(config.Cache),
		journal: journal{log: config.Log},
		manager: newManager(),
		program: ownIdentity(),
	}
	if d.Poll <= 0 || d.Lease <= 0 {
		return errors.New("the poll and lease times must be positive")
	}
	if err := d.cache.Claim(d.Lease); err != nil {
		return err
	}
	defer func() { d.cache.Release() }()
	var err error
	if d.watcher, err = newWatcher(); err != nil {
		return err
	}
	defer d.watcher.close()
	glances := time.NewTicker(glanceEvery)
	defer glances.Stop()
	d.loop(ctx, hangups, glances.C)
	return nil
}

func (d *daemon) loop(ctx context.Context, hangups <-chan os.Signal, glances <-chan time.Time) {
	d.applyLogLevel()
	d.Log.Info("started", "source", d.Cache.Source, "cache", d.Cache.Path)
	defer d.Log.Info("stopped")
	defer d.manager.stopping()
	stopPresets := d.keepPresets(ctx)
	defer func() { stopPresets() }()
	due := time.After(d.look(ctx))
	if d.Ready != nil && ctx.Err() == nil {
		d.Ready()
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-hangups:
			d.manager.reloading()
			stopPresets()
			d.reload()
			stopPresets = d.keepPresets(ctx)
		case <-d.watcher.wake:
			d.Log.Debug("woken by an event")
		case <-glances:
			if !d.seen.isOutdated() {
				continue
			}
		case <-due:
		}
		due = time.After(d.look(ctx))
	}
}

// look refreshes everything, and returns how long the next look can wait.
func (d *daemon) look(ctx context.Context) time.Duration {
	// Watching comes first, so that no change falls between the read and the watch.
	watchErr := d.watcher.watch(d.Cache)
	d.seen = glanceAt(d.Cache)
	noteProgram(d.Cache.Path, d.program)
	report := d.cache.Refresh(ctx)
	if ctx.Err() == nil {
		d.journal.record(report, watchErr)
		d.manager.looked(report)
	}
	wait := min(d.Poll, d.Lease/3)
	for _, sooner := range []time.Duration{report.Again, d.manager.watchdog} {
		if sooner > 0 {
			wait = min(wait, sooner)
		}
	}
	return wait
}

func (d *daemon) reload() {
	if d.Reload == nil {
		return
	}
	settings, err := d.Reload()
	next := cache.New(settings.Cache)
	if err == nil {
		err = d.cache.Handover(next, settings.Lease)
	}
	if err != nil {
		d.Log.Error("keeping the running settings", "error", err)
		return
	}
	d.Settings = settings
	d.cache = next
	d.applyLogLevel()
	d.Log.Info("reloaded")
}

func (d *daemon) applyLogLevel() {
	if d.Level != nil {
		d.Level.Set(d.LogLevel)
	}
}
