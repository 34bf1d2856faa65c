// Package settings holds the program's own settings and their defaults.
package settings

import (
	"cmp"
	"path/filepath"
	"runtime"
	"time"

	"buildflagsd/cache"
	"buildflagsd/daemon"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
)

// prefix is set by the linker, from make's PREFIX.
var prefix = "/usr/local"

// PIDFile is where a detached daemon writes its process ID.
const PIDFile = "/var/run/buildflagsd.pid"

// Settings are the defaults, as changed by the TOML file and then by flags.
type Settings struct {
	daemon.Settings
	SyslogSocket string   // "" for the system's.
	Tree         string   // The ports tree that the file names, or "".
	Overlays     []string // They are filled in for the commands that read ports.
}

// Default returns the settings in force without a file or a flag.
func Default() Settings {
	stateDir := "/var/db"
	if runtime.GOOS == "linux" {
		stateDir = "/var/lib"
	}
	return Settings{Settings: daemon.Settings{
		Cache: cache.Config{
			Source: etc("buildflags.conf"),
			Path:   filepath.Join(stateDir, "buildflagsd/flags.mk"),
			Settle: 20 * time.Millisecond,
			Trial:  true,
		},
		Poll:    10 * time.Second,
		Lease:   30 * time.Second,
		Presets: daemon.Presets{RunDir: "/var/run/buildflagsd", Patience: realmake.DefaultLimit},
	}}
}

// HasDefaultPaths reports whether the source and the cache are where they are by default.
func (s Settings) HasDefaultPaths() bool {
	usual := Default().Cache
	return s.Cache.Source == usual.Source && s.Cache.Path == usual.Path
}

// LoaderFile returns the place of buildflags.mk. One with other paths than the
// defaults goes where the next upgrade will not overwrite it.
func LoaderFile(defaultPaths bool) string {
	if defaultPaths {
		return filepath.Join(prefix, "share/buildflagsd/buildflags.mk")
	}
	return etc("buildflags.mk")
}

// ToolDir returns where ccache and distcc are looked for.
func ToolDir() string { return filepath.Join(prefix, "bin") }

func etc(name string) string {
	if filepath.Clean(prefix) == "/usr" {
		return filepath.Join("/etc", name)
	}
	return filepath.Join(prefix, "etc", name)
}

// PortsTree returns KnownTree, or else the usual one, which need not exist.
func (s Settings) PortsTree() string { return cmp.Or(s.KnownTree(), ports.Usual()) }

// KnownTree returns the tree that the file names, or else the one that make would find, or "".
func (s Settings) KnownTree() string {
	if s.Tree != "" {
		return s.Tree
	}
	return buildsettings.TreeSearch{}.Find().Dir
}
