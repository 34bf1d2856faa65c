package daemon

import (
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"
)

// notify drops errors: the cache matters more than a manager that does not listen.
func notify(state string) { systemd.SdNotify(false, state) }

func notifyReloading() { notify(systemd.SdNotifyReloading + "\n" + systemd.SdNotifyMonotonicUsec()) }

func watchdogTimeout() time.Duration {
	timeout, _ := systemd.SdWatchdogEnabled(false)
	return timeout
}
