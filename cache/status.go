package cache

import (
	"bytes"

	"buildflagsd/internal/filelock"
	"buildflagsd/internal/source"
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

// Status describes the cache and its daemon.
type Status struct {
	FileStatus
	Daemon bool `json:"daemon"`
	PID    int  `json:"pid,omitempty"`
}

// Status compares contents, not times, and writes nothing.
func (c *Cache) Status() Status {
	status := Status{FileStatus: c.main.status()}
	status.PID, status.Daemon = filelock.Holder(c.config.Path + daemonSuffix)
	return status
}

func (t *target) status() FileStatus {
	current, old := t.translate(), readPublished(t.path)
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
	case origin == "":
		s.Reason = "it was edited, or not written by this version"
	case origin != t.source:
		s.Reason = "it was made from " + origin
	default:
		s.Reason = "the source, a drop-in or a symlinked location has changed"
	}
	return s
}
