// Package history keeps the last configs that a cache was made from, each with the time of its publishing.
//
// Every make refreshes the cache before it uses an edit. So the history tells
// which config a package was built with, whatever tool built it.
package history

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/host/source"
)

// length is how many configs are kept. Each rebuild notes the packages in the record, after which they need none.
const length = 100

// A History is a file for each config, whose name ends in its time in nanoseconds.
type History struct{ prefix string }

// OfConfig returns the history of a cache's sources.
func OfConfig(cachePath string) History { return History{cachePath + ".history-"} }

// OfMakeConf returns that of make.conf. It has only the versions that a refresh came across, which is all while the daemon runs.
func OfMakeConf(cachePath string) History { return History{cachePath + ".make-conf-history-"} }

type storedConfig struct {
	Format int          `json:"format"`
	Files  []storedFile `json:"files"`
}

type storedFile struct {
	Path string `json:"path"`
	Data []byte `json:"data"`
}

// Times returns when each config came into force, the oldest first.
func (h History) Times() (times []time.Time) {
	entries, _ := os.ReadDir(filepath.Dir(h.prefix))
	for _, entry := range entries {
		ending, isOurs := strings.CutPrefix(entry.Name(), filepath.Base(h.prefix))
		if nanoseconds, err := strconv.ParseInt(ending, 10, 64); isOurs && err == nil {
			times = append(times, time.Unix(0, nanoseconds))
		}
	}
	slices.SortFunc(times, time.Time.Compare)
	return times
}

// Add notes a config, and drops the oldest beyond the limit. The caller holds the cache's lock.
func (h History) Add(config []source.File, since time.Time) error {
	stored := storedConfig{Format: 1}
	write := atomicfile.Write
	for _, file := range config {
		stored.Files = append(stored.Files, storedFile{file.Path, []byte(file.Data)})
		if source.IsHidden(file.Path) {
			write = atomicfile.WritePrivate
		}
	}
	text, err := json.Marshal(stored)
	if err != nil {
		return err
	}
	times := h.Times()
	for i, earlier := range times {
		// One that seems later dates from before the clock was set back.
		if i <= len(times)-length || earlier.After(since) {
			os.Remove(h.path(earlier))
		}
	}
	return write(h.path(since), text)
}

// Follow adds a file if it has been written since the last entry. The caller holds the cache's lock.
func (h History) Follow(path string) error {
	changed, times := source.StatOf(path).Changed, h.Times()
	if len(times) > 0 && !changed.After(times[len(times)-1]) {
		return nil
	}
	file, err := source.Read(path)
	if err != nil {
		return err
	}
	return h.Add([]source.File{file}, changed)
}

// Files returns those that came into force at one of the Times.
func (h History) Files(since time.Time) ([]source.File, error) {
	text, err := os.ReadFile(h.path(since))
	if err != nil {
		return nil, err
	}
	var stored storedConfig
	if err := json.Unmarshal(text, &stored); err != nil {
		return nil, err
	}
	var config []source.File
	for _, file := range stored.Files {
		config = append(config, source.File{Path: file.Path, Data: string(file.Data)})
	}
	return config, nil
}

func (h History) path(since time.Time) string {
	return h.prefix + strconv.FormatInt(since.UnixNano(), 10)
}
