// Package source finds and reads the files that make up a configuration.
package source

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// MaxSize is the size of the largest source, in bytes.
const MaxSize = 16 << 20

// A File is one source and its content.
type File struct {
	Path, Data string
}

// Read reads a regular file of at most MaxSize bytes.
func Read(path string) (File, error) {
	// Opening a device can have effects, and opening a FIFO blocks.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return File{}, fmt.Errorf("%s: not a regular file", path)
	}
	f, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return File{}, err
	}
	defer f.Close()
	return ReadFrom(path, f)
}

// ReadFrom reads an open file or pipe of at most MaxSize bytes.
func ReadFrom(name string, f *os.File) (File, error) {
	var data strings.Builder
	if info, err := f.Stat(); err == nil {
		data.Grow(int(min(info.Size(), MaxSize)))
	}
	_, err := io.Copy(&data, io.LimitReader(f, MaxSize+1))
	if data.Len() > MaxSize {
		return File{}, fmt.Errorf("%s: larger than the limit of %d MiB", name, MaxSize>>20)
	}
	return File{Path: name, Data: data.String()}, err
}

// DropInDir names the directory whose files are read after a source.
func DropInDir(source string) string { return source + ".d" }

// IsDropIn reports whether a file of that directory is read. Editors keep
// their locks and backups under other names.
func IsDropIn(name string) bool {
	return strings.HasSuffix(name, ".conf") && !strings.HasPrefix(name, ".")
}

// DropIns lists a source's drop-ins in name order.
func DropIns(source string) ([]string, error) {
	dir := DropInDir(source)
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s: not a directory", dir)
	}
	entries, err := os.ReadDir(dir)
	if IsMissing(err) {
		return nil, nil
	}
	var paths []string
	for _, entry := range entries {
		if IsDropIn(entry.Name()) {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	return paths, err
}

// IsMissing reports whether err says that there is no such file.
func IsMissing(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}
