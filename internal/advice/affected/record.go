package affected

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/filelock"
	"buildflagsd/internal/host/source"
)

// A record has format 1, unless some ports were accepted on their own.
const (
	wholeFormat   = 1
	partialFormat = 2
)

// A Record is the configs that the installed ports were built with.
type Record struct {
	Format int `json:"format"`
	// Files is the config of all other ports, unless there is NoBase.
	Files  []recordedFile `json:"files"`
	NoBase bool           `json:"no_base,omitempty"`
	Later  []acceptance   `json:"later,omitempty"`
}

// An acceptance is a config, and the ports that were last built with it.
type acceptance struct {
	Origins []string       `json:"origins"`
	Files   []recordedFile `json:"files"`
}

// A recordedFile has bytes, which JSON keeps whole in any encoding.
type recordedFile struct {
	Path string `json:"path"`
	Data []byte `json:"data"`
}

func recordPath(cachePath string) string { return cachePath + ".accepted" }

// RecordOf returns the record in which all ports were built with files.
func RecordOf(files []source.File) Record {
	r := Record{Format: wholeFormat}
	for _, file := range files {
		r.Files = append(r.Files, recordedFile{file.Path, []byte(file.Data)})
	}
	return r
}

func sourceFiles(recorded []recordedFile) []source.File {
	var files []source.File
	for _, file := range recorded {
		files = append(files, source.File{Path: file.Path, Data: string(file.Data)})
	}
	return files
}

// Accept records files, beside the cache, as the old config of the origins, or of all ports for nil.
func Accept(cachePath string, files []source.File, origins []string) error {
	err := accept(recordPath(cachePath), RecordOf(files), origins)
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w; run this as root, or keep a record of your own beside another -cache", err)
	}
	return err
}

func accept(path string, r Record, origins []string) error {
	if err := atomicfile.MkdirAll(filepath.Dir(path)); err != nil {
		return err
	}
	// Parallel rebuilds each accept their own ports.
	lock, err := filelock.Acquire(context.Background(), path+".lock", 0o600, time.Minute)
	if err != nil {
		return err
	}
	defer lock.Release()
	private := false
	if origins != nil {
		old, err := readRecord(path)
		if source.IsMissing(err) {
			old.NoBase = true
		} else if err != nil {
			return err
		}
		info, err := os.Stat(path)
		r, private = old.with(acceptance{Origins: origins, Files: r.Files}), err == nil && info.Mode()&0o044 == 0
	}
	text, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	} else if private || r.hasHiddenSource() {
		return atomicfile.WritePrivate(path, append(text, '\n'))
	}
	return atomicfile.Write(path, append(text, '\n'))
}

func (r Record) with(latest acceptance) Record {
	accepted := map[string]bool{}
	for _, origin := range latest.Origins {
		accepted[origin] = true
	}
	next := Record{Format: partialFormat, Files: r.Files, NoBase: r.NoBase}
	for _, earlier := range r.Later {
		earlier.Origins = slices.DeleteFunc(earlier.Origins, func(origin string) bool { return accepted[origin] || accepted[withoutFlavor(origin)] })
		if slices.Equal(sourceFiles(earlier.Files), sourceFiles(latest.Files)) {
			latest.Origins = append(earlier.Origins, latest.Origins...)
		} else if len(earlier.Origins) > 0 {
			next.Later = append(next.Later, earlier)
		}
	}
	next.Later = append(next.Later, latest)
	return next
}

func withoutFlavor(origin string) string {
	port, _, _ := strings.Cut(origin, "@")
	return port
}

func (r Record) hasHiddenSource() bool {
	files := slices.Clone(r.Files)
	for _, later := range r.Later {
		files = append(files, later.Files...)
	}
	return slices.ContainsFunc(files, func(file recordedFile) bool { return source.IsHidden(file.Path) })
}

// Accepted returns what Accept has recorded.
func Accepted(cachePath string) (Record, error) {
	path := recordPath(cachePath)
	r, err := readRecord(path)
	if source.IsMissing(err) {
		return r, fmt.Errorf("no old config is recorded in %s; name one with -from, or run affected -accept after a rebuild", path)
	}
	if r.hasHiddenSource() {
		os.Chmod(path, 0o600) // A source may have been closed since. Only the record's owner can do this.
	}
	return r, err
}

func readRecord(path string) (Record, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return Record{}, err
	}
	var r Record
	if err := json.Unmarshal(text, &r); err != nil || r.Format != wholeFormat && r.Format != partialFormat {
		return Record{}, fmt.Errorf("%s: not a record of format %d or %d; name the old config with -from, or run affected -accept", path, wholeFormat, partialFormat)
	}
	return r, nil
}
