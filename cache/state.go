package cache

import (
	"bytes"
	"fmt"
	"time"

	"buildflagsd/internal/base/beside"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/freshness"
	"buildflagsd/internal/host/source"
)

// The state file is make text that sets .BFD.fresh while the sources are as
// they were read. buildflags.mk names the test to use in .BFD.by.
const stateTemplate = `# buildflagsd format 1: how make tells whether the cache beside it is fresh.
.if %s
.if ${.BFD.by} == "mtime"
.if %s
.BFD.fresh=yes
.endif
.elif ${.BFD.by} == "test"
.BFD.fresh!=%s
.endif
.endif
%s`

func (c *Cache) writeState(t *translation, applies, complaint string) (again time.Duration, err error) {
	f := freshness.Terms{Beside: c.config.Path}
	f.Require(applies)
	for _, stat := range t.snapshot.Stats {
		f.RequireSame(stat)
		f.DistrustIfYoung(stat, t.snapshot.Taken)
	}
	for _, stat := range append(t.mayMend, source.StatOf(c.config.Path)) {
		f.RequireSame(stat)
	}
	if t.snapshot.Err != nil {
		f.Require(freshness.Never) // A chmod mends that, and changes no time that make can see.
	}
	if f.Young {
		again = time.Until(t.snapshot.Taken.Add(-freshness.ClockTick).Truncate(time.Second).Add(time.Second + 2*freshness.ClockTick))
		again = max(again, freshness.ClockTick)
	}
	if err := f.WriteStamps(); err != nil {
		return 0, err
	}
	path := c.config.Path + beside.State
	text := fmt.Appendf(nil, stateTemplate, f.Always(), f.ByMtime(), f.ByShell(), complaint)
	if bytes.Equal(text, readPublished(path)) {
		return again, nil
	}
	if err := c.write(path, text); err != nil {
		return 0, err
	}
	f.RemoveOtherStamps()
	return again, nil
}

// A make under GNU make has a level, and yet no parent that warned.
const warningTemplate = `.if !empty(.BFD.fresh) && (${.MAKE.LEVEL:U0} == 0 || !defined(_BUILDFLAGS_WARNED))
.warning %s (using the last good settings)
_BUILDFLAGS_WARNED=yes
.export-env _BUILDFLAGS_WARNED
.endif
`

// complaint returns the make text that speaks of a broken source, once the
// cache has been found fresh.
func complaint(sourceErr error, carryOn bool) string {
	if sourceErr == nil {
		return ""
	}
	message := "buildflagsd: " + maketext.Literal(source.Summary(sourceErr))
	if carryOn {
		return fmt.Sprintf(warningTemplate, message)
	}
	return ".if !empty(.BFD.fresh)\n.error " + message + "\n.endif\n"
}
