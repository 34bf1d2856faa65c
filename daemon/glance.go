package daemon

import (
	"os"
	"slices"
	"syscall"
	"time"

	"buildflagsd/cache"
	"buildflagsd/internal/host/source"
)

// glanceInterval leaves time for the long rest of a doubtful save, and still publishes within a second.
const glanceInterval = 400 * time.Millisecond

// A glance is the times of the sources. Comparing two finds an edit that sent
// no event, as on NFS, for a few system calls.
type glance []source.Stat

func glanceAt(config cache.Config) glance {
	var g glance
	sources, _ := config.Files()
	for _, path := range sources {
		dropIns, _ := source.DropIns(path) // The refresh reports that error.
		for _, path := range append(dropIns, path, source.DropInDir(path)) {
			g = append(g, source.StatOf(path))
		}
	}
	return g
}

// isOutdated opens each file first. NFS answers stat from a cache, for up to
// a minute, but asks the server when a file is opened.
func (g glance) isOutdated() bool {
	for _, was := range g {
		if info, err := os.Stat(was.Path); err == nil && (info.Mode().IsRegular() || info.IsDir()) {
			if fd, err := syscall.Open(was.Path, syscall.O_RDONLY|syscall.O_NONBLOCK|syscall.O_CLOEXEC, 0); err == nil {
				syscall.Close(fd)
			}
		}
	}
	return slices.ContainsFunc(g, func(was source.Stat) bool { return source.StatOf(was.Path) != was })
}
