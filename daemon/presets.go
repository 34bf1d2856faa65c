package daemon

import (
	"context"
	"fmt"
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
	// firstPause lets an upgrade replace its next file before we probe. The pause grows by half
	// with each probe, until some presets have lasted for settledAfter.
	firstPause   = 100 * time.Millisecond
	settledAfter = time.Minute
	longestPause = 5 * time.Minute

	// A failure may pass though no file changes, as a time-out on a busy machine does. The next try
	// waits for retryFactor times as long as the last one took, and twice as long with each failure.
	retryFactor              = 40
	firstRetry, longestRetry = 10 * time.Second, 24 * time.Hour
)

// A presetKeeper works beside the main loop, so that no probe delays an edit.
type presetKeeper struct {
	store   *presets.Store
	log     *slog.Logger
	watcher *watcher
	glances <-chan time.Time
	pause   time.Duration // Before the next probe.
	retry   time.Duration // After the last probe, which failed; or else zero.
}

// keepPresets returns once any earlier presets are gone, since no lease may vouch for what nobody watched.
func (d *daemon) keepPresets(ctx context.Context) (stop func()) {
	presets.Withdraw(d.Cache.Path)
	if d.Presets.Tree == "" {
		return func() {}
	}
	config := presets.Config{Tree: d.Presets.Tree, Cache: d.Cache.Path, RunDir: d.Presets.RunDir, Patience: d.Presets.Patience}
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	log := d.Log
	go func() {
		defer close(done)
		if err := keep(ctx, config, log); ctx.Err() == nil {
			log.Error("no presets", "error", err)
		}
	}()
	return func() { cancel(); <-done }
}

func keep(ctx context.Context, config presets.Config, log *slog.Logger) error {
	store, err := presets.Open(ctx, config, longestPause) // A -once may be at work.
	if err != nil {
		return err
	}
	defer store.Close()
	store.Suspend("it has just started")
	w, err := newWatcher()
	if err != nil {
		return err
	}
	defer w.close()
	ticker := time.NewTicker(presetsGlance)
	defer ticker.Stop()
	k := presetKeeper{store: store, log: log, watcher: w, glances: ticker.C, pause: firstPause}
	for ctx.Err() == nil {
		k.round(ctx)
	}
	return nil
}

// round publishes presets, withdraws them when they are out of date, and pauses.
func (k *presetKeeper) round(ctx context.Context) {
	compilers := k.store.Compilers()
	started := time.Now()
	publication, err := k.store.Refresh(ctx, true)
	if ctx.Err() != nil {
		return
	} else if err != nil {
		k.log.Warn("no presets", "error", err)
	}
	k.report(publication)
	published := time.Now()
	if publication.Retry {
		k.retry = retryAfter(published.Sub(started), k.retry)
		k.log.Info("a probe failed", "retry", k.retry.Round(time.Second))
	} else {
		k.retry = 0
	}
	reason := k.awaitChange(ctx, publication, compilers)
	if ctx.Err() != nil {
		return
	}
	if reason != lastFailed && time.Since(published) > settledAfter {
		k.pause = firstPause
	}
	k.store.Suspend(fmt.Sprintf("%s, and it probes again after %v", reason, k.pause.Round(time.Millisecond)))
	k.log.Info("probing again", "because", reason, "after", k.pause.Round(time.Millisecond))
	select {
	case <-ctx.Done():
	case <-time.After(k.pause):
	}
	k.pause = min(k.pause*3/2, longestPause)
}

func retryAfter(took, lastRetry time.Duration) time.Duration {
	return min(max(firstRetry, retryFactor*took, 2*lastRetry), longestRetry)
}

const lastFailed = "the last probe failed"

// awaitChange returns why the publication is out of date.
func (k *presetKeeper) awaitChange(ctx context.Context, publication presets.Publication, compilers []presets.Compiler) (reason string) {
	var retry <-chan time.Time
	if publication.Retry {
		retry = time.After(k.retry)
	}
	k.watcher.follow(k.plan(publication.Inputs)) // The glances make up for any watch that fails.
	var config source.Stat
	for {
		select {
		case <-ctx.Done():
			return ""
		case <-retry:
			return lastFailed
		case <-k.watcher.wake:
		case <-k.glances:
		}
		for i := range publication.Inputs {
			if input := &publication.Inputs[i]; input.HasChanged() {
				return input.Path + " has changed"
			}
		}
		if now := source.StatOf(k.store.Cache); now != config {
			config = now
			if !slices.Equal(compilers, k.store.Compilers()) {
				return "the config names other compilers"
			}
		}
	}
}

func (k *presetKeeper) report(publication presets.Publication) {
	for _, note := range publication.Notes {
		k.log.Warn("no preset", "for", note)
	}
	if len(publication.Taken) > 0 {
		k.log.Info("presets published", "for", strings.Join(publication.Taken, " "))
	}
}

func (k *presetKeeper) plan(inputs []presets.Input) plan {
	p := plan{files: map[string]bool{}}
	for _, input := range inputs {
		// Kqueue's descriptor would keep the tree from being unmounted.
		if input.Exists() && (runtime.GOOS == "linux" || !strings.HasPrefix(input.Path, k.store.Tree+"/")) {
			p.files[source.Physical(input.Path)] = true
		}
	}
	return p
}
