package record

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/beside"
	"buildflagsd/internal/base/filelock"
	"buildflagsd/internal/host/source"
)

// A File is the place of a record. Its tree completes one of an older format.
type File struct{ Path, cache, tree string }

// Beside returns the record that belongs to a cache.
func Beside(cachePath, tree string) File {
	return File{Path: cachePath + beside.Record, cache: cachePath, tree: tree}
}

// Read returns the record, which is empty if there is none.
func (f File) Read() (Record, error) {
	text, err := os.ReadFile(f.Path)
	if source.IsMissing(err) {
		return Record{}, nil
	} else if err != nil {
		return Record{}, withAdvice(err)
	}
	r, err := f.decode(text)
	if errors.Is(err, errDamaged) {
		return Record{}, fmt.Errorf("%s: %w; name the old config with -from, or run affected -accept", f.Path, err)
	}
	if r.hasHiddenFile() {
		os.Chmod(f.Path, 0o600) // A file may have been closed since. Only the record's owner can do this.
	}
	return r, err
}

// DropIfDamaged removes a record that cannot be read, so that it can be started anew.
func (f File) DropIfDamaged() error {
	if _, err := f.Read(); errors.Is(err, errDamaged) {
		return withAdvice(os.Remove(f.Path))
	}
	return nil
}

// Update changes the record, which stays as private as it was.
func (f File) Update(change func(*Record)) error {
	return f.locked(func() error {
		r, err := f.Read()
		if err != nil {
			return err
		}
		change(&r)
		info, err := os.Stat(f.Path)
		wasPrivate := err == nil && info.Mode()&0o044 == 0
		if err := f.write(r, wasPrivate); err != nil {
			return err
		}
		f.removeHistories()
		return nil
	})
}

// Complete adds today's files to a record that has only configs. That must come before a setting moves from one to another.
func (f File) Complete() error {
	if r, err := f.Read(); err != nil || !r.OnlyConfigs {
		return nil // The next use of the record reports that error.
	}
	return f.Update(func(*Record) {})
}

// locked is for builds in parallel, which each accept their own ports.
func (f File) locked(work func() error) error {
	if err := atomicfile.MkdirAll(filepath.Dir(f.Path)); err != nil {
		return withAdvice(err)
	}
	lock, err := filelock.Acquire(context.Background(), f.cache+beside.RecordLock, 0o600, time.Minute)
	if err != nil {
		return withAdvice(err)
	}
	defer lock.Release()
	return work()
}

func withAdvice(err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w; run this as root, or keep a record of your own beside another -cache", err)
	}
	return err
}

func (f File) write(r Record, private bool) error {
	text, err := encode(r)
	if err != nil {
		return err
	}
	if private || r.hasHiddenFile() {
		return withAdvice(atomicfile.WritePrivate(f.Path, text))
	}
	return withAdvice(atomicfile.Write(f.Path, text))
}

func (r Record) hasHiddenFile() bool {
	seen := map[string]bool{}
	for _, settings := range r.allSettings() {
		for _, file := range settings.Files() {
			if file.Data == "" || seen[file.Path] {
				continue
			}
			if source.IsHidden(file.Path) {
				return true
			}
			seen[file.Path] = true
		}
	}
	return false
}
