package affected

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/filelock"
	"buildflagsd/internal/host/source"
)

// A Record is the settings that the installed ports were built with.
type Record struct {
	// OnlyConfigs is set for one of format 1 or 2. Today's files stand in for all that it lacks.
	OnlyConfigs bool

	accepted []acceptance // A later one wins.
}

// An acceptance is some settings, and the ports that were last built with them: all others, for nil.
type acceptance struct {
	origins  []string
	settings Settings
}

// RecordPath returns where the record stands, beside a cache.
func RecordPath(cachePath string) string { return cachePath + ".accepted" }

// RecordOf returns the record in which all ports were built with the settings.
func RecordOf(s Settings) Record { return Record{accepted: []acceptance{{settings: s}}} }

// Accept records the settings as the old ones of the origins, or of all ports for nil.
func Accept(cachePath, tree string, s Settings, origins []string) error {
	return update(cachePath, func(path string) (Record, bool, error) {
		if origins == nil {
			return RecordOf(s), false, nil
		}
		old, err := readRecord(path, tree)
		if source.IsMissing(err) {
			err = nil
		}
		return old.with(acceptance{origins, s}), true, err
	})
}

// Complete adds today's files to a record that has only configs. That must come before a setting moves from one to another.
func Complete(cachePath, tree string) error {
	if r, err := readRecord(RecordPath(cachePath), tree); err != nil || !r.OnlyConfigs {
		return nil // The next use of the record reports that error.
	}
	return update(cachePath, func(path string) (Record, bool, error) {
		r, err := readRecord(path, tree)
		return r, true, err
	})
}

// update writes what next returns. One that keeps some of the old record also stays as private as that was.
func update(cachePath string, next func(path string) (r Record, keepsOld bool, err error)) (err error) {
	defer func() {
		if errors.Is(err, fs.ErrPermission) {
			err = fmt.Errorf("%w; run this as root, or keep a record of your own beside another -cache", err)
		}
	}()
	path := RecordPath(cachePath)
	if err := atomicfile.MkdirAll(filepath.Dir(path)); err != nil {
		return err
	}
	// Parallel rebuilds each accept their own ports.
	lock, err := filelock.Acquire(context.Background(), path+".lock", 0o600, time.Minute)
	if err != nil {
		return err
	}
	defer lock.Release()
	r, keepsOld, err := next(path)
	if err != nil {
		return err
	}
	text, err := r.encode()
	if err != nil {
		return err
	}
	if info, err := os.Stat(path); keepsOld && err == nil && info.Mode()&0o044 == 0 || r.hasHiddenFile() {
		return atomicfile.WritePrivate(path, text)
	}
	return atomicfile.Write(path, text)
}

func (r Record) with(latest acceptance) Record {
	accepted := map[string]bool{}
	for _, origin := range latest.origins {
		accepted[origin] = true
	}
	var next Record
	for _, earlier := range r.accepted {
		if earlier.origins == nil {
			next.accepted = append(next.accepted, earlier)
			continue
		}
		earlier.origins = slices.DeleteFunc(earlier.origins, func(origin string) bool { return accepted[origin] || accepted[withoutFlavor(origin)] })
		if slices.Equal(earlier.settings.files(), latest.settings.files()) {
			latest.origins = append(earlier.origins, latest.origins...)
		} else if len(earlier.origins) > 0 {
			next.accepted = append(next.accepted, earlier)
		}
	}
	next.accepted = append(next.accepted, latest)
	return next
}

func (s Settings) files() []source.File { return append(s.makefiles(), s.Dialogs...) }

func (r Record) hasHiddenFile() bool {
	seen := map[string]bool{}
	for _, a := range r.accepted {
		for _, file := range a.settings.files() {
			if !seen[file.Path] && file.Data != "" && source.IsHidden(file.Path) {
				return true
			}
			seen[file.Path] = seen[file.Path] || file.Data != ""
		}
	}
	return false
}

// Accepted returns what Accept has recorded.
func Accepted(cachePath, tree string) (Record, error) {
	path := RecordPath(cachePath)
	r, err := readRecord(path, tree)
	if source.IsMissing(err) {
		return r, fmt.Errorf("no old config is recorded in %s; name one with -from, or run affected -accept after a rebuild", path)
	}
	if r.hasHiddenFile() {
		os.Chmod(path, 0o600) // A file may have been closed since. Only the record's owner can do this.
	}
	return r, err
}
