// Package atomicfile replaces a file so that a reader, even after a crash,
// finds all of the old content or all of the new.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// Write replaces path with a file that all may read, whatever the umask.
func Write(path string, data []byte) error {
	return (&replacement{path: path, data: data, mode: 0o644}).write()
}

// WritePrivate replaces path with a file that only its owner may read.
func WritePrivate(path string, data []byte) error {
	return (&replacement{path: path, data: data, mode: 0o600}).write()
}

// Rewrite replaces a file that belongs to somebody else. It keeps the file's
// mode and owner, and every link to it.
func Rewrite(path string, data []byte) error {
	path = Target(path)
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Write(path, data)
	} else if err != nil {
		return err
	}
	stat := info.Sys().(*syscall.Stat_t)
	if stat.Nlink > 1 {
		return os.WriteFile(path, data, 0) // A rename would part it from its hard links.
	}
	return (&replacement{path: path, data: data, mode: info.Mode(), owner: stat}).write()
}

// Target follows path while it is a symlink, even to a file yet to be made.
func Target(path string) string {
	for range 40 {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil && !filepath.IsAbs(target) {
			target = filepath.Join(dir, target)
		}
		path = target
	}
	return path
}

// MkdirAll makes directories that all may enter, whatever the umask.
func MkdirAll(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := MkdirAll(filepath.Dir(dir)); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o755); errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	return os.Chmod(dir, 0o755)
}

const temporaryMark = ".tmp-"

// IsLeftover reports whether name is a temporary file for the file called
// base, or for one called base and a further suffix.
func IsLeftover(name, base string) bool {
	return strings.HasPrefix(name, "."+base+temporaryMark) ||
		strings.HasPrefix(name, "."+base+".") && strings.Contains(name, temporaryMark)
}

type replacement struct {
	path  string
	data  []byte
	mode  fs.FileMode
	owner *syscall.Stat_t
	file  *os.File
}

func (r *replacement) write() error { return r.run(r.steps()) }

func (r *replacement) steps() []func() error {
	dir := filepath.Dir(r.path)
	return []func() error{
		func() (err error) {
			r.file, err = os.CreateTemp(dir, "."+filepath.Base(r.path)+temporaryMark)
			return err
		},
		func() error { _, err := r.file.Write(r.data); return err },
		func() error {
			if r.owner == nil {
				return nil
			}
			return r.file.Chown(int(r.owner.Uid), int(r.owner.Gid))
		},
		func() error { return r.file.Chmod(r.mode) },
		func() error { return r.file.Sync() },
		func() error { return r.file.Close() },
		func() error { return os.Rename(r.file.Name(), r.path) },
		func() error { return syncDir(dir) },
	}
}

func (r *replacement) run(steps []func() error) error {
	for _, step := range steps {
		err := step()
		if err == nil {
			continue
		}
		if r.file != nil {
			r.file.Close()
			os.Remove(r.file.Name())
		}
		// The temporary file's random name would only make equal errors look different.
		if cause, ok := errors.AsType[syscall.Errno](err); ok {
			err = cause
		}
		return fmt.Errorf("write %s: %w", r.path, err)
	}
	return nil
}

func syncDir(dir string) error {
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer f.Close()
	if err := f.Sync(); !errors.Is(err, syscall.EINVAL) { // Some file systems cannot.
		return err
	}
	return nil
}

// RemoveBeside tidies up, and so ignores errors.
func RemoveBeside(path string, unwanted func(name string) bool) {
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		if unwanted(entry.Name()) {
			os.Remove(filepath.Join(filepath.Dir(path), entry.Name()))
		}
	}
}
