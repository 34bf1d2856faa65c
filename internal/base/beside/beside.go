// Package beside names the files that stand beside a cache. Each has the cache's path, and then one of these suffixes.
// docs/internals.md says what is in them.
package beside

// What make reads, and what publishing takes.
const (
	State    = ".state"
	Lease    = ".lease"
	Stamp    = ".stamp-" // And a time.
	Lock     = ".lock"
	Replaced = ".replaced"

	Presets     = "-presets"
	PresetsLock = Presets + ".lock"
)

// The daemon's.
const (
	DaemonLock = ".daemon"
	Program    = ".program"
)

// Those of affected, rebuild and upgrade.
const (
	Record      = ".accepted"
	RecordLock  = Record + ".lock"
	Repository  = ".packages"
	Logs        = ".logs"
	RebuildLock = ".rebuild.lock"
)

// Those that only an earlier release wrote.
const (
	ConfigHistory   = ".history-"           // And a time.
	MakeConfHistory = ".make-conf-history-" // And a time.
	Leftovers       = ".leftovers"
)
