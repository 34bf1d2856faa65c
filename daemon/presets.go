package daemon

import (
	"context"
	"log/slog"
	"runtime"
	"slices"
	"strings"
	"time"

	"buildflagsd/internal/host/presets"
	"buildflagsd/internal/host/source"
)

const (
	// presetsGlance can be long: most changes send an event, and make itself sees links and new files.
	presetsGlance = 2 * time.Second
	// presetsRest lets an upgrade replace its next file before we probe.
	presetsRest = 100 * time.Millisecond
	// presetsRetry is for a failure that no file explains, such as a time-out on a busy machine.
	presetsRetry = 5 * time.Minute
)

// A presetKeeper works beside the main loop, so that no probe delays an edit.
type presetKeeper struct {
	store   *presets.Store
	log     *slog.Logger
	watcher *watcher
	glances <-chan time.Time
}

// keepPresets returns once any earlier presets are gone, since no lease may vouch for what nobody watched.
func (d *daemon) keepPresets(ctx context.Context) (stop func()) {
	presets.Withdraw(d.Cache.Path)
	if d.Presets.Tree == "" {
		return func() {}
	}
	config := presets.Config{Tree: d.Presets.Tree, Cache: d.Cache.Path, RunDir: d.Presets.RunDir, Patience: d.Presets.Patience}
	ctx, cancel := context.WithCancel(ctx)
	done, log := make(chan struct{}), d.Log
	go func() {
		defer close(done)
		if err := keep(ctx, config, log); ctx.Err() == nil {
			log.Error("no presets", "error", err)
		}
	}()
	return func() { cancel(); <-done }
}

func keep(ctx context.Context, config presets.Config, log *slog.Logger) error {
	store, err := presets.Open(ctx, config, presetsRetry) // A -once may be at work.
	if err != nil {
		return err
	}
	defer store.Close()
	w, err := newWatcher()
	if err != nil {
		return err
	}
	defer w.close()
	ticker := time.NewTicker(presetsGlance)
	defer ticker.Stop()
	k := presetKeeper{store: store, log: log, watcher: w, glances: ticker.C}
	for ctx.Err() == nil {
		k.round(ctx)
	}
	return nil
}

// round publishes presets, and withdraws them when they are out of date.
func (k *presetKeeper) round(ctx context.Context) {
	compilers, config := k.store.Compilers(), source.StatOf(k.store.Cache)
	publication, err := k.store.Refresh(ctx, true)
	var retry <-chan time.Time
	switch {
	case ctx.Err() != nil:
		return
	case err != nil:
		k.log.Warn("no presets", "error", err)
		retry = time.After(10 * time.Second)
	case publication.Retry:
		retry = time.After(presetsRetry)
	}
	k.report(publication)
	k.watcher.follow(k.plan(publication.Inputs)) // The glances make up for any watch that fails.
	for changed := false; !changed; {
		select {
		case <-ctx.Done():
			return
		case <-retry:
			changed = true
		case <-k.watcher.wake:
		case <-k.glances:
		}
		if now := source.StatOf(config.Path); now != config {
			config, changed = now, changed || !slices.Equal(compilers, k.store.Compilers())
		}
		changed = changed || glance(publication.Inputs).differs()
	}
	presets.Withdraw(k.store.Cache)
	time.Sleep(presetsRest)
}

func (k *presetKeeper) report(publication presets.Publication) {
	for _, note := range publication.Notes {
		k.log.Warn("no preset", "for", note)
	}
	if len(publication.Taken) > 0 {
		k.log.Info("presets published", "for", strings.Join(publication.Taken, " "))
	}
}

func (k *presetKeeper) plan(inputs []source.Stat) plan {
	p := plan{files: map[string]bool{}}
	for _, input := range inputs {
		// Kqueue's descriptor would keep the tree from being unmounted.
		if input.Exists() && (runtime.GOOS == "linux" || !strings.HasPrefix(input.Path, k.store.Tree+"/")) {
			p.files[source.Physical(input.Path)] = true
		}
	}
	return p
}
