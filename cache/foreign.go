package cache

import (
	"bytes"
	"fmt"
	"os"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/beside"
)

// Any format's cache and state begin so.
const formatPrefix = "# buildflagsd format "

// isForeign reports whether a file stands at path that lacks our first line.
func isForeign(path string, text []byte) bool {
	_, err := os.Stat(path)
	return err == nil && !bytes.HasPrefix(text, []byte(signature))
}

func errForeign(path string) error {
	return fmt.Errorf("%s: not written by buildflagsd, so left alone; move it away, or name another file", path)
}

// refuseForeign tells somebody else's file from a cache that was mangled: that
// is empty, or still has a trace of its header, or our state file beside it.
func (c *Cache) refuseForeign() error {
	info, err := os.Stat(c.config.Path)
	switch {
	case err != nil:
		return nil
	case !info.Mode().IsRegular():
		return errForeign(c.config.Path)
	case c.lease != nil, info.Size() == 0,
		bytes.HasPrefix(readPublished(c.config.Path+beside.State), []byte(formatPrefix)),
		hasHeader(readPublished(c.config.Path)):
		return nil
	}
	return errForeign(c.config.Path)
}

func hasHeader(text []byte) bool {
	return bytes.HasPrefix(text, []byte(formatPrefix)) || bytes.Contains(text, []byte("\n.BFD.loaded=yes\n"))
}

// keepUnrecognised saves what stands in the cache's place and has no trace of ours, since somebody wrote it.
func (c *Cache) keepUnrecognised(old []byte) error {
	if len(old) == 0 || hasHeader(old) {
		return nil
	}
	return atomicfile.WritePrivate(c.config.Path+beside.Replaced, old)
}
