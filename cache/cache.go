// Package cache keeps the translation of a source on disk, and gives make the
// means to tell whether it is fresh.
//
// [Cache.Refresh] is the only writer. [Loader] is the makefile that reads
// what it wrote.
package cache

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/beside"
	"buildflagsd/internal/base/filelock"
	"buildflagsd/internal/host/freshness"
	"buildflagsd/internal/host/source"
)

// lockPatience keeps a stuck writer from stalling every make for good.
const lockPatience = 30 * time.Second

// Config says what to translate and where to put it. All paths are absolute.
type Config struct {
	Source string
	Path   string
	// FailOnError makes make stop while the source has errors, rather than
	// warn and use the last good settings.
	FailOnError bool
	// Settle is how long a changed source must rest before it is published.
	Settle  time.Duration
	Outputs []Output
	// Trial has real make read a changed translation first. One that would stop
	// every make then counts as a source with errors.
	Trial bool
}

// Validate refuses paths that make cannot name, or that would lose a source.
func (c Config) Validate() error {
	sources, written := c.Files()
	for _, path := range append(sources, written...) {
		if !filepath.IsAbs(path) || strings.ContainsAny(path, "\n\x00") {
			return fmt.Errorf("%q: a path must be absolute, and on one line", path)
		}
	}
	for i, path := range written {
		if slices.ContainsFunc(written[:i], func(other string) bool { return source.SameFile(path, other) }) {
			return fmt.Errorf("%s: is named twice as a file to write", path)
		}
		for _, src := range sources {
			if source.SameFile(path, src) || isDropInOf(src, path) {
				return fmt.Errorf("%s: is read as a source, so it cannot be written", path)
			}
		}
	}
	return nil
}

// A Cache refreshes the files of one Config. It is for one goroutine; several
// Caches, in any processes, may share the files.
type Cache struct {
	config   Config
	spelled  string // The source as make names it.
	main     *target
	outputs  []*target
	lease    *lease // Set in a daemon.
	fallback string // Another cache, which may hold later good settings.
	private  bool   // Only the calling user reads it.
	write    func(path string, data []byte) error
}

// New returns a Cache, and touches nothing yet.
func New(config Config) *Cache { return newSpelled(config, config.Source) }

func newSpelled(config Config, spelled string) *Cache {
	c := &Cache{config: config, spelled: spelled, main: cacheTarget(config, spelled), write: atomicfile.Write}
	for _, output := range config.Outputs {
		c.outputs = append(c.outputs, outputTarget(config, output))
	}
	return c
}

// A Report tells what a refresh did.
type Report struct {
	// Files has the cache, and then each output.
	Files []Outcome
	// Again, unless zero, is when another refresh will spare make some work:
	// a source was too young for its time to be trusted, or changed meanwhile.
	Again time.Duration
	// Warnings are what the user should hear of, though nothing failed.
	Warnings []string
}

// An Outcome tells what became of one file.
type Outcome struct {
	Path      string
	Published bool
	// SourceErr is why the source has no translation; the file is as it was.
	SourceErr error
	// WriteErr is why the file, or what make needs beside it, was not written.
	WriteErr error
}

// Err joins the errors of all files, each once.
func (r Report) Err() error {
	var errs []error
	seen := map[string]bool{}
	for _, file := range r.Files {
		for _, err := range []error{file.SourceErr, file.WriteErr} {
			if err != nil && !seen[err.Error()] {
				seen[err.Error()] = true
				errs = append(errs, err)
			}
		}
	}
	return errors.Join(errs...)
}

// Refresh brings the files up to date with their sources. It waits for a
// source that is being saved, and rewrites nothing that is unchanged.
func (c *Cache) Refresh(ctx context.Context) Report {
	var report Report
	outcome := Outcome{Path: c.config.Path, WriteErr: cmp.Or(c.config.Validate(), c.refuseForeign())}
	if outcome.WriteErr == nil {
		outcome.WriteErr = withAdvice(c.whenSettled(ctx, c.main, func(t *translation, old []byte) (err error) {
			t = c.tried(ctx, t, old)
			if ctx.Err() != nil {
				return ctx.Err() // A trial that was cut short has accepted nothing.
			}
			outcome.SourceErr = t.err
			outcome.Published, report.Again, err = c.publish(t, old)
			report.Warnings = c.main.warnings(t, old, outcome.Published)
			return err
		}))
	}
	if outcome.WriteErr != nil {
		c.dropLease()
	}
	report.Files = append(report.Files, outcome)
	for _, output := range c.outputs {
		c.refreshOutput(ctx, output, &report)
	}
	return report
}

func withAdvice(err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w; run this as root or as the daemon's user, or name a cache of your own with -cache", err)
	}
	return err
}

// publish writes the cache, and then what vouches for it.
func (c *Cache) publish(t *translation, old []byte) (published bool, again time.Duration, err error) {
	if err := c.reclaim(); err != nil {
		return false, 0, err
	}
	c.sweepOnce(c.main)
	c.dropOrphanedLease()
	text := t.text
	if t.err != nil {
		text = c.lastGood(old)
	}
	if text != nil && !(bytes.Equal(text, old) && isWorldReadable(c.config.Path)) {
		if err := c.keepUnrecognised(old); err != nil {
			return false, 0, err
		}
		// After a crash between the two writes, the old state must not vouch for the new cache.
		if err := os.Remove(c.config.Path + beside.State); err != nil && !source.IsMissing(err) {
			return false, 0, err
		}
		if err := c.write(c.config.Path, text); err != nil {
			return false, 0, err
		}
		published = true
	}
	applies := c.applies(t)
	complaint := complaint(t.err, text != nil && !c.config.FailOnError)
	again, err = c.writeState(t, applies, complaint)
	if err == nil {
		err = c.renewLease(applies, complaint)
	}
	if applies == freshness.Never {
		again = freshness.ClockTick
	}
	return published, again, err
}

func isDropInOf(src, path string) bool {
	return source.SameFile(filepath.Dir(path), source.DropInDir(src)) && source.IsDropIn(filepath.Base(path))
}

func isWorldReadable(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().Perm() == 0o644
}

// lastGood returns the latest intact translation of this source, or nil.
func (c *Cache) lastGood(own []byte) []byte {
	if madeFrom(own) != c.config.Source {
		own = nil
	}
	other := readPublished(c.fallback)
	if madeFrom(other) != c.config.Source {
		return own
	}
	if own == nil || source.StatOf(c.fallback).Modified.After(source.StatOf(c.config.Path).Modified) {
		return other
	}
	return own
}

// lock keeps out other writers. Only they may open the file, or any user could stall them.
func (c *Cache) lock(ctx context.Context) (*filelock.Lock, error) {
	if err := atomicfile.MkdirAll(filepath.Dir(c.config.Path)); err != nil {
		return nil, err
	}
	return filelock.Acquire(ctx, c.config.Path+beside.Lock, 0o600, lockPatience)
}

// sweepOnce removes the temporary files of writers that were killed.
func (c *Cache) sweepOnce(t *target) {
	if !t.swept {
		t.swept = true
		path := atomicfile.Target(t.path)
		atomicfile.RemoveBeside(path, func(name string) bool { return atomicfile.IsLeftover(name, filepath.Base(path)) })
	}
}
