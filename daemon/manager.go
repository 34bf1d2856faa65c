package daemon

import (
	"time"

	"buildflagsd/cache"
	"buildflagsd/internal/host/source"
)

// A manager keeps the service manager informed, if there is one.
type manager struct {
	watchdog time.Duration // How often it wants a sign of life; 0 for never.
	status   string
	ready    bool
}

func newManager() manager { return manager{watchdog: watchdogTimeout() / 2} }

// looked is called from the main loop, so that the watchdog sees that loop hang.
func (m *manager) looked(report cache.Report) {
	status := "fresh"
	if err := report.Err(); err != nil {
		status = source.Summary(err)
	}
	if status != m.status {
		m.status = status
		notify("STATUS=" + status)
	}
	if !m.ready {
		m.ready = true
		notify("READY=1")
	}
	if m.watchdog > 0 {
		notify("WATCHDOG=1")
	}
}

func (m *manager) reloading() {
	m.ready = false
	notifyReloading()
}

func (m *manager) stopping() { notify("STOPPING=1") }
