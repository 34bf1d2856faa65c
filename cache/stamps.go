package cache

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"buildflagsd/internal/host/source"
)

// A stamp is an empty file that bears a recorded time, for test(1) to compare
// a source with. It is named for that time, so an old state file can never
// meet a new stamp.
func stampPath(cachePath string, at time.Time) string {
	return cachePath + stampSuffix + strconv.FormatInt(at.UnixNano(), 10)
}

func writeStamps(cachePath string, times []time.Time) error {
	for _, at := range times {
		path := stampPath(cachePath, at)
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

func removeStampsExcept(cachePath string, keep []time.Time) {
	removeBeside(cachePath, func(name string) bool {
		return strings.HasPrefix(name, filepath.Base(cachePath)+stampSuffix) &&
			!slices.ContainsFunc(keep, func(at time.Time) bool { return filepath.Base(stampPath(cachePath, at)) == name })
	})
}
