package daemon

import (
	"fmt"
	"os"
	"strings"
	"syscall"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/beside"
)

// No time can tell whether an upgrade has replaced the daemon's program. A package keeps its files' mtimes,
// and UFS moves a ctime well after the install. So the daemon notes which file it came from.

// ownIdentity describes this process and its program. It must be called at the start.
func ownIdentity() string {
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

// noteProgram keeps a daemon's identity beside its cache. If that fails, the daemon only counts as replaced.
func noteProgram(cachePath, identity string) {
	if noted, _ := os.ReadFile(cachePath + beside.Program); string(noted) != identity {
		atomicfile.Write(cachePath+beside.Program, []byte(identity))
	}
}

// IsOutdated reports whether the program of a cache's daemon is another file than when it started.
// That is also true for a daemon that has left no note, since it is of an earlier release.
func IsOutdated(cachePath string, pid int) bool {
	noted, _ := os.ReadFile(cachePath + beside.Program)
	_, path, found := strings.Cut(string(noted), "\n")
	return !found || string(noted) != identity(pid, path)
}
