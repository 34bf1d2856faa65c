package freshness

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/beside"
	"buildflagsd/internal/host/source"
)

// A stamp is an empty file that bears a recorded time, for test(1) to compare
// a source with. It is named for that time, so an old state file can never
// meet a new stamp.
func stampPath(cachePath string, at time.Time) string {
	return cachePath + beside.Stamp + strconv.FormatInt(at.UnixNano(), 10)
}

// WriteStamps must come before the shell's test is published.
func (f *Terms) WriteStamps() error {
	for _, at := range f.stamps {
		path := stampPath(f.Beside, at)
		if source.StatOf(path).Modified.Equal(at) {
			continue
		}
		os.Remove(path) // It may be another user's, whose time we could not set.
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if err != nil {
			return err
		}
		file.Close()
		if err := os.Chtimes(path, at, at); err != nil {
			return err
		}
	}
	return nil
}

// RemoveOtherStamps removes the stamps of earlier tests. It must come after the shell's test is published.
func (f *Terms) RemoveOtherStamps() {
	inUse := map[string]bool{}
	for _, at := range f.stamps {
		inUse[filepath.Base(stampPath(f.Beside, at))] = true
	}
	prefix := filepath.Base(f.Beside) + beside.Stamp
	atomicfile.RemoveBeside(f.Beside, func(name string) bool { return strings.HasPrefix(name, prefix) && !inUse[name] })
}
