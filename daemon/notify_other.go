//go:build !linux

package daemon

import "time"

// Only Linux has systemd, and go-systemd does not compile for NetBSD.

func notify(string) {}

func notifyReloading() {}

func watchdogTimeout() time.Duration { return 0 }
