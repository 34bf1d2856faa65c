// Package program tells whether an upgrade has replaced the program that a daemon runs.
//
// No time can tell that. A package keeps its files' mtimes, and UFS moves a
// ctime well after the install. So the daemon notes which file it came from.
package program

import (
	"fmt"
	"os"
	"strings"
	"syscall"

	"buildflagsd/internal/base/atomicfile"
)

const suffix = ".program"

// Identity describes this process and its program. It must be called at the start.
func Identity() string {
	path, _ := os.Executable()
	return identity(os.Getpid(), path)
}

func identity(pid int, path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	inode := info.Sys().(*syscall.Stat_t).Ino
	return fmt.Sprintf("%d %d %d %d\n%s", pid, inode, info.Size(), info.ModTime().UnixNano(), path)
}

// Note keeps a daemon's identity beside its cache. If that fails, the daemon only counts as replaced.
func Note(cachePath, identity string) {
	if noted, _ := os.ReadFile(cachePath + suffix); string(noted) != identity {
		atomicfile.Write(cachePath+suffix, []byte(identity))
	}
}

// IsReplaced reports whether the daemon's program is another file than when it started.
// That is also true for a daemon that has left no note, since it is of an earlier release.
func IsReplaced(cachePath string, pid int) bool {
	noted, _ := os.ReadFile(cachePath + suffix)
	_, path, found := strings.Cut(string(noted), "\n")
	return !found || string(noted) != identity(pid, path)
}
