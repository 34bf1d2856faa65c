package affected

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/host/source"
)

const recordFormat = 1

// A record is the config that the installed ports were built with.
type record struct {
	Format int            `json:"format"`
	Files  []recordedFile `json:"files"`
}

// A recordedFile has bytes, which JSON keeps whole in any encoding.
type recordedFile struct {
	Path string `json:"path"`
	Data []byte `json:"data"`
}

func recordPath(cachePath string) string { return cachePath + ".accepted" }

// Accept records files, beside the cache, as the old config.
func Accept(cachePath string, files []source.File) error {
	r := record{Format: recordFormat}
	for _, file := range files {
		r.Files = append(r.Files, recordedFile{file.Path, []byte(file.Data)})
	}
	text, err := json.MarshalIndent(r, "", "  ")
	if err == nil {
		err = atomicfile.MkdirAll(filepath.Dir(cachePath))
	}
	if err != nil {
		return err
	}
	write := atomicfile.Write
	if anyHidden(files) {
		write = atomicfile.WritePrivate
	}
	if err = write(recordPath(cachePath), append(text, '\n')); errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w; run this as root, or keep a record of your own beside another -cache", err)
	}
	return err
}

func anyHidden(files []source.File) bool {
	return slices.ContainsFunc(files, func(file source.File) bool { return source.IsHidden(file.Path) })
}

// Accepted returns what Accept last recorded.
func Accepted(cachePath string) ([]source.File, error) {
	path := recordPath(cachePath)
	text, err := os.ReadFile(path)
	if source.IsMissing(err) {
		return nil, fmt.Errorf("no old config is recorded in %s; name one with -from, or run affected -accept after a rebuild", path)
	} else if err != nil {
		return nil, err
	}
	var r record
	if err := json.Unmarshal(text, &r); err != nil || r.Format != recordFormat {
		return nil, fmt.Errorf("%s: not a record of format %d; name the old config with -from, or run affected -accept", path, recordFormat)
	}
	var files []source.File
	for _, file := range r.Files {
		files = append(files, source.File{Path: file.Path, Data: string(file.Data)})
	}
	if anyHidden(files) {
		os.Chmod(path, 0o600) // A source may have been closed since. Only the record's owner can do this.
	}
	return files, nil
}
