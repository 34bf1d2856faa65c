package cache

import (
	"bytes"
	"context"
	"slices"

	"buildflagsd/internal/base/beside"
	"buildflagsd/internal/base/filelock"
	"buildflagsd/internal/host/source"
)

// A State is how a file stands to its source.
type State string

// The states, from best to worst.
const (
	Fresh  State = "fresh"  // It is the source's translation.
	Stale  State = "stale"  // A refresh would change it.
	Broken State = "broken" // The source has no translation.
)

// A FileStatus is the state of one file, and the reason for it.
type FileStatus struct {
	State  State  `json:"state"`
	Reason string `json:"reason"`
	Source string `json:"source"`
	File   string `json:"file"`
}

// Status describes the cache, its daemon and the outputs.
type Status struct {
	FileStatus
	Daemon  bool         `json:"daemon"`
	PID     int          `json:"pid,omitempty"`
	Outputs []FileStatus `json:"outputs,omitempty"`
	// OrphanedLease is the seconds for which an older make still trusts a daemon that was killed.
	OrphanedLease int `json:"orphaned_lease,omitempty"`
}

// AllFresh reports whether the cache and every output are fresh.
func (s Status) AllFresh() bool {
	return s.State == Fresh && !slices.ContainsFunc(s.Outputs, func(output FileStatus) bool { return output.State != Fresh })
}

// Status compares contents, not times, and changes none of the files.
func (c *Cache) Status() Status {
	old := readPublished(c.config.Path)
	status := Status{FileStatus: c.main.status(c.tried(context.Background(), c.main.translate(), old), old)}
	status.PID, status.Daemon = filelock.Holder(c.config.Path + beside.DaemonLock)
	if !status.Daemon {
		status.OrphanedLease = c.leaseLeft()
	}
	for _, output := range c.outputs {
		status.Outputs = append(status.Outputs, output.status(output.translate(), readPublished(output.path)))
	}
	return status
}

func (t *target) status(current *translation, old []byte) FileStatus {
	s := FileStatus{State: Stale, Source: t.source, File: t.path}
	switch origin := madeFrom(old); {
	case current.err != nil:
		s.State, s.Reason = Broken, source.Summary(current.err)
	case bytes.Equal(current.text, old) && len(current.snapshot.Files) == 0:
		s.State, s.Reason = Fresh, "there is no source, so there are no settings"
	case bytes.Equal(current.text, old):
		s.State, s.Reason = Fresh, "it is the translation of its source"
	case old == nil:
		s.Reason = "it is missing or unreadable"
	case isForeign(t.path, old):
		s.Reason = "it was not written by buildflagsd"
	case origin == "":
		s.Reason = "it was edited"
	case origin != t.source:
		s.Reason = "it was made from " + origin
	default:
		s.Reason = "the source, a drop-in or a symlinked location has changed"
	}
	return s
}
