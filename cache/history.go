package cache

import (
	"time"

	"buildflagsd/internal/host/history"
	"buildflagsd/internal/host/source"
)

// remember adds a good config to the history, before any make can build with it.
func (c *Cache) remember(t *translation, isNew bool) error {
	if c.private || t.err != nil {
		return nil
	}
	h := history.Beside(c.config.Path)
	if isNew {
		return h.Add(t.snapshot.Files, time.Now())
	}
	if !c.hasHistory && len(h.Times()) == 0 {
		// The cache is from a release that kept no history. Failing leaves it as good as it was.
		h.Add(t.snapshot.Files, source.StatOf(c.config.Path).Modified)
	}
	c.hasHistory = true
	return nil
}
