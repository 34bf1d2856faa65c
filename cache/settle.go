package cache

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"time"

	"buildflagsd/internal/host/source"
)

// These are multiples of Config.Settle.
const (
	// A source that looks half saved must rest this much longer.
	doubtfulRest = 25
	// A source that never rests is published after this many times its rest.
	restlessCap = 10
)

// endingLength is how many bytes tell one end of a file from another.
const endingLength = 32

// whenSettled calls publish, under the lock, with a translation that was read
// under that same lock: so an older one never replaces a newer one.
func (c *Cache) whenSettled(ctx context.Context, t *target, publish func(t *translation, old []byte) error) error {
	if err := c.config.Validate(); err != nil {
		return err
	}
	before := t.last
	// Sleeps are summed, not clocked: a stalled process has watched nothing.
	var waited, unchanged time.Duration
	for {
		lock, err := c.lock(ctx)
		if err != nil {
			return err
		}
		previous := t.last
		current := t.translate()
		old := readPublished(t.path)
		if previous == nil || !slices.Equal(previous.snapshot.Stats, current.snapshot.Stats) {
			unchanged = 0
		}
		rest := c.restNeeded(current, before, old)
		rested := unchanged
		// Truncation can empty a file before it changes its times, so a loss must be watched.
		if rest > rested && !current.losesLines(old, before) {
			rested = max(rested, current.snapshot.Quiet())
		}
		remaining := rest - rested
		if remaining <= 0 || waited >= restlessCap*rest {
			defer lock.Release()
			return publish(current, old)
		}
		lock.Release()

		pause := min(remaining, c.config.Settle)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
		waited += pause
		unchanged += pause
	}
}

// restNeeded is long for what an editor leaves midway through a save: a file
// that is missing, empty or cut short gives errors, fewer lines or no line end.
func (c *Cache) restNeeded(current, before *translation, old []byte) time.Duration {
	switch {
	case current.err == nil && bytes.Equal(current.text, old):
		return 0
	case current.err != nil && before != nil && before.err != nil && before.err.Error() == current.err.Error():
		return 0
	case current.err != nil, current.losesLines(old, before), current.lacksLineEnd() && (before == nil || !before.lacksLineEnd()):
		return doubtfulRest * c.config.Settle
	}
	return c.config.Settle
}

// losesLines reports whether the published text has more, and a file may have been cut short.
func (t *translation) losesLines(old []byte, before *translation) bool {
	if t.err != nil || bytes.Count(t.text, []byte("\n")) >= bytes.Count(old, []byte("\n")) || madeFrom(old) == "" {
		return false
	}
	if before == nil || !bytes.Equal(before.text, old) {
		return true
	}
	return !slices.EqualFunc(t.snapshot.Files, before.snapshot.Files, endsAsBefore)
}

// endsAsBefore reports whether a file still has its ending, and so has lost any lines on purpose.
func endsAsBefore(now, was source.File) bool {
	ending := was.Data[max(0, len(was.Data)-endingLength):]
	isCutShort := now.Data != was.Data && strings.HasPrefix(was.Data, now.Data)
	return now.Path == was.Path && strings.HasSuffix(now.Data, ending) && !isCutShort
}

func (t *translation) lacksLineEnd() bool {
	return slices.ContainsFunc(t.snapshot.Files, func(file source.File) bool {
		text := strings.TrimSuffix(file.Data, "\x00") // The high byte, in UTF-16.
		return len(text) > 0 && text[len(text)-1] != '\n'
	})
}
