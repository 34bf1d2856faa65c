package affected

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"buildflagsd/internal/atomicfile"
	"buildflagsd/internal/source"
)

const recordFormat = 1

// A record is the config that the installed ports were built with.
type record struct {
	Format int           `json:"format"`
	Files  []source.File `json:"files"`
}

func recordPath(cachePath string) string { return cachePath + ".accepted" }

// Accept records files, beside the cache, as the old config.
func Accept(cachePath string, files []source.File) error {
	text, err := json.MarshalIndent(record{Format: recordFormat, Files: files}, "", "  ")
	if err == nil {
		err = atomicfile.MkdirAll(filepath.Dir(cachePath))
	}
	if err != nil {
		return err
	}
	return atomicfile.Write(recordPath(cachePath), append(text, '\n'))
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
	return r.Files, nil
}
