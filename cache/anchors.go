package cache

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/host/freshness"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// applies returns the condition that make asks for this source, and finds the symlinks as they were.
func (c *Cache) applies(t *translation) string {
	condition := asksFor(c.spelled)
	for _, path := range anchors(t) {
		condition += " && " + freshness.LeadsTo(path)
	}
	// A link may have moved since the translation read through it.
	if t.snapshot.Err == nil && !t.holdsFor(source.Take(c.main.source), translate.ResolveIn(c.main.root)) {
		return freshness.Never
	}
	return condition
}

// anchors lists the paths whose physical form make must check, since
// repointing a symlink changes the translation and no source's time.
//
// Checking every location would cost more than the cache saves. So these are
// the symlinks in use, and the top of each tree, such as /usr/ports, which is
// what tends to become one.
func anchors(t *translation) []string {
	set := map[string]bool{}
	for _, file := range t.snapshot.Files {
		if isSymlink(file.Path) {
			set[file.Path] = true
		}
	}
	seen := map[string]bool{"/": true}
	for dir := range t.resolved {
		names := strings.SplitN(dir, "/", 4)
		set[strings.Join(names[:min(3, len(names))], "/")] = true
		for dir = filepath.Clean(dir); !seen[dir]; dir = filepath.Dir(dir) {
			seen[dir] = true
			if isSymlink(dir) {
				set[dir] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(set))
}

func isSymlink(path string) bool {
	_, err := os.Readlink(path)
	return err == nil
}
