package inforce

import (
	"os"

	"buildflagsd/internal/host/source"
)

// DaemonIsOlder reports whether the daemon of a cache started before this program was installed.
// It goes by the daemon's claim, which every release writes as it starts.
func DaemonIsOlder(cachePath string) bool {
	program, err := os.Executable()
	claim := source.StatOf(cachePath + ".daemon")
	// A package keeps its files' modification times, so only the change time tells of an upgrade.
	return err == nil && claim.Exists() && claim.Modified.Before(source.StatOf(program).Changed)
}
