package inforce

import (
	"context"
	"fmt"
	"syscall"
	"time"

	"buildflagsd/internal/base/beside"
	"buildflagsd/internal/base/filelock"
	"buildflagsd/internal/host/presets"
	"buildflagsd/internal/host/source"
)

const (
	reloadPatience = 5 * time.Second // For a daemon to act on SIGHUP.
	probesPatience = 10              // For all its probes, in multiples of the limit for one.
)

// MakePresets has presets made, by the cache's daemon if there is one, and returns what a port then takes.
func MakePresets(config presets.Config) (Presets, error) {
	pid, daemonRuns := filelock.Holder(config.Cache + beside.DaemonLock)
	if !daemonRuns || pid <= 0 {
		_, err := presets.Once(context.Background(), config)
		return AskPresets(config.Cache, config.Tree, false), err
	}
	entry := source.StatOf(config.Cache + beside.Presets)
	if err := syscall.Kill(pid, syscall.SIGHUP); err != nil {
		return Presets{}, fmt.Errorf("cannot have the daemon reload: %w", err)
	}
	await(reloadPatience, func() bool {
		now := source.StatOf(entry.Path)
		return now.Exists() && !now.Modified.Equal(entry.Modified)
	})
	await(probesPatience*config.Patience, func() bool { return presets.PublishedBeside(config.Cache).Pending == "" })
	return AskPresets(config.Cache, config.Tree, true), nil
}

func await(patience time.Duration, condition func() bool) {
	for deadline := time.Now().Add(patience); !condition() && time.Now().Before(deadline); {
		time.Sleep(20 * time.Millisecond)
	}
}
