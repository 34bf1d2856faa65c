package daemon

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"sync/atomic"
	"syscall"

	"github.com/fsnotify/fsnotify"

	"buildflagsd/cache"
	"buildflagsd/internal/host/source"
)

// A watcher turns file system events into at most one pending wake-up.
type watcher struct {
	events  *fsnotify.Watcher
	wake    chan struct{}
	plan    atomic.Pointer[plan]
	watched map[string]os.FileInfo // Tells a file or directory from a new one at its path.
}

func newWatcher() (*watcher, error) {
	events, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, fmt.Errorf("cannot watch files: %w", err)
	}
	w := &watcher{events: events, wake: make(chan struct{}, 1), watched: map[string]os.FileInfo{}}
	w.plan.Store(&plan{})
	go w.drain(events.Events, events.Errors)
	return w, nil
}

func (w *watcher) close() { w.events.Close() }

func (w *watcher) drain(events <-chan fsnotify.Event, errs <-chan error) {
	for {
		select {
		case event, open := <-events:
			if !open {
				return
			}
			if w.plan.Load().concerns(event.Name) {
				w.nudge()
			}
		case _, open := <-errs:
			if !open {
				return
			}
			w.nudge() // Events may have been lost.
		}
	}
}

func (w *watcher) nudge() {
	select {
	case w.wake <- struct{}{}:
	default:
	}
}

// watch makes the watches fit the files as they are now.
func (w *watcher) watch(config cache.Config) error { return w.follow(planFor(config)) }

func (w *watcher) follow(p plan) error {
	if old := w.plan.Swap(&p); !maps.Equal(old.paths, p.paths) {
		w.nudge() // The files may have moved on while the old plan hid their events.
	}
	live, wanted := w.events.WatchList(), p.watches()
	for path, was := range w.watched {
		now, err := os.Stat(path)
		isSameFile := err == nil && os.SameFile(was, now)
		if !isSameFile || !slices.Contains(wanted, path) || !slices.Contains(live, path) {
			w.events.Remove(path) // It fails if the watch went with its file.
			delete(w.watched, path)
		}
	}
	var failures error
	for _, path := range wanted {
		if w.watched[path] != nil {
			continue
		}
		info, err := os.Stat(path)
		if err == nil {
			err = w.events.Add(path)
		}
		if err == nil {
			w.watched[path] = info
			w.nudge() // Something may have appeared there before the watch did.
		} else if errors.Is(err, syscall.EBADF) {
			w.nudge() // The file was replaced while kqueue's watch was being set up.
		} else if !source.IsMissing(err) {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", path, err))
		}
	}
	return failures
}
