package cache

import (
	"time"

	"buildflagsd/internal/host/history"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// remember adds a good config to the history, before any make can build with it.
func (c *Cache) remember(t *translation, isNew bool) error {
	if c.private || t.err != nil {
		return nil
	}
	history.OfMakeConf(c.config.Path).Follow(realmake.Conf()) // A rebuild can do without it.
	configs := history.OfConfig(c.config.Path)
	if isNew {
		return configs.Add(t.snapshot.Files, time.Now())
	}
	if len(configs.Times()) == 0 {
		// The cache is from a release that kept no history. Failing leaves it as good as it was.
		configs.Add(t.snapshot.Files, source.StatOf(c.config.Path).Modified)
	}
	return nil
}
