package cache

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/beside"
	"buildflagsd/internal/base/filelock"
	"buildflagsd/internal/host/source"
)

// The lower bound ends a lease when the clock is set back.
const leaseTemplate = `# buildflagsd format 1: a daemon is keeping the cache beside this file fresh.
.BFD.now:=${%%s:L:localtime}
.if ${.BFD.now} >= %d && ${.BFD.now} < %d && %s
.BFD.fresh=yes
.endif
%s`

type lease struct {
	lock   *filelock.Lock
	length time.Duration
	issued time.Time
}

// Claim makes the caller the one daemon of this cache. Until Release, each
// successful Refresh promises make that the cache stays fresh for length, so
// the caller must refresh after every change, and three times in that length.
func (c *Cache) Claim(length time.Duration) error {
	if err := cmp.Or(c.config.Validate(), c.refuseForeign()); err != nil {
		return err
	}
	if err := atomicfile.MkdirAll(filepath.Dir(c.config.Path)); err != nil {
		return withAdvice(err)
	}
	lock, err := filelock.AcquirePID(c.config.Path + beside.DaemonLock)
	if err == nil {
		c.lease = &lease{lock: lock, length: length}
	}
	return withAdvice(err)
}

// Handover passes the claim to next, or claims next anew if that is another file.
func (c *Cache) Handover(next *Cache, length time.Duration) error {
	if c.lease != nil && source.SameFile(c.config.Path+beside.DaemonLock, next.config.Path+beside.DaemonLock) {
		if err := next.config.Validate(); err != nil {
			return err
		}
		next.lease = &lease{lock: c.lease.lock, length: length}
		c.lease = nil
		return nil
	}
	err := next.Claim(length)
	if err == nil {
		c.Release()
	}
	return err
}

// Release ends the claim, and with it the promise to make.
func (c *Cache) Release() {
	if c.lease != nil {
		c.dropLease()
		c.lease.lock.Remove()
		c.lease = nil
	}
}

// reclaim restores a claim whose file has been removed.
func (c *Cache) reclaim() error {
	old := c.lease
	if old == nil || old.lock.Intact() {
		return nil
	}
	err := c.Claim(old.length)
	if err == nil {
		old.lock.Release()
	}
	return err
}

func (c *Cache) renewLease(applies, complaint string) error {
	l := c.lease
	if l == nil {
		return nil
	}
	now := time.Now().Round(0) // Make reads the wall clock.
	if age := now.Sub(l.issued); age < 0 || age > l.length/3 {
		l.issued = now
	}
	path := c.config.Path + beside.Lease
	text := fmt.Appendf(nil, leaseTemplate, l.issued.Unix()-1, l.issued.Add(l.length).Unix(), applies, complaint)
	if bytes.Equal(text, readPublished(path)) {
		return nil
	}
	return c.write(path, text)
}

// dropLease sends make back to its own tests. If it fails, the lease runs out.
func (c *Cache) dropLease() {
	if c.lease != nil {
		os.Remove(c.config.Path + beside.Lease)
	}
}

// leaseLeft returns the seconds until the lease on the disk runs out.
func (c *Cache) leaseLeft() int {
	_, rest, _ := bytes.Cut(readPublished(c.config.Path+beside.Lease), []byte("${.BFD.now} < "))
	var end int64
	fmt.Sscan(string(rest), &end)
	return int(max(0, end-time.Now().Unix()))
}

// dropOrphanedLease ends the promise of a daemon that was killed.
func (c *Cache) dropOrphanedLease() {
	if c.lease == nil && c.leaseLeft() > 0 {
		if _, running := filelock.Holder(c.config.Path + beside.DaemonLock); !running {
			os.Remove(c.config.Path + beside.Lease)
		}
	}
}
