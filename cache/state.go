package cache

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"buildflagsd/internal/base/maketext"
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

// clockTick bounds how far a file's time may lag behind the clock.
const clockTick = 15 * time.Millisecond

// freshness gathers the terms of make's tests, all of which must hold.
type freshness struct {
	cachePath string
	always    []string // Conditions for any make.
	mtime     []string // Conditions for a make with :mtime.
	shell     []string // Commands for any other.
	stamps    []time.Time
	young     bool
}

func (c *Cache) writeState(t *translation, applies, complaint string) (again time.Duration, err error) {
	f := freshness{cachePath: c.config.Path, always: []string{applies}}
	for _, stat := range t.snapshot.Stats {
		f.requireSame(stat)
		f.distrustIfYoung(stat, t.snapshot.Taken)
	}
	for _, stat := range append(t.mayMend, source.StatOf(c.config.Path)) {
		f.requireSame(stat)
	}
	if t.snapshot.Err != nil {
		f.always = append(f.always, never) // A chmod mends that, and changes no time that make can see.
	}
	if f.young {
		again = time.Until(t.snapshot.Taken.Add(-clockTick).Truncate(time.Second).Add(time.Second + 2*clockTick))
		again = max(again, clockTick)
	}
	if err := writeStamps(c.config.Path, f.stamps); err != nil {
		return 0, err
	}
	path, text := c.config.Path+stateSuffix, f.text(complaint)
	if bytes.Equal(text, readPublished(path)) {
		return again, nil
	}
	if err := c.write(path, text); err != nil {
		return 0, err
	}
	removeStampsExcept(c.config.Path, f.stamps)
	return again, nil
}

func (f *freshness) text(complaint string) []byte {
	command := strings.Join(f.shell, " && ")
	if len(command) > 64<<10 {
		command = "false" // Too long for sh -c; the slow path is right too.
	}
	always, mtime := strings.Join(f.always, " && "), strings.Join(append(f.mtime, "1"), " && ")
	return fmt.Appendf(nil, stateTemplate, always, mtime, strings.TrimPrefix(command+" && echo yes || echo", " && "), complaint)
}

// requireSame asks for equal times, so that an older file put back counts as changed.
func (f *freshness) requireSame(stat source.Stat) {
	if !stat.Exists() {
		f.always = append(f.always, "!exists("+maketext.Literal(stat.Path)+")")
		return
	}
	seconds := uint32(stat.Modified.Unix()) // As make prints it.
	f.mtime = append(f.mtime, fmt.Sprintf("%s == %d", maketext.Apply(stat.Path, ":${.BFD.mtime}"), seconds))
	if seconds == 0 { // Which is also what a missing file gives.
		f.mtime = append(f.mtime, "exists("+maketext.Literal(stat.Path)+")")
	}
	// In some shells a missing file is neither newer nor older, and an editor may
	// rename it away between two looks. One absence cannot cover both
	// comparisons and miss the look between them.
	const equal = `test ! "$$f" -nt "$$s" && test ! "$$f" -ot "$$s"`
	f.shell = append(f.shell, fmt.Sprintf(`f=%s s=%s && %s && test -e "$$f" && %[3]s && test -e "$$s"`, shellWord(stat.Path), f.stamp(stat.Modified), equal))
}

// distrustIfYoung fails each test that could not see another edit, because
// that edit might leave the very same time.
func (f *freshness) distrustIfYoung(stat source.Stat, read time.Time) {
	read = read.Add(-clockTick)
	modified := stat.Modified
	switch {
	case !stat.Exists() || modified.Unix() < read.Unix():
	case modified.Unix() > read.Unix()+1:
		// A time in the future is safe until the clock reaches it.
		f.always = append(f.always, fmt.Sprintf("${%%s:L:localtime} < %d", modified.Unix()-1))
	case modified.Before(read) && modified.Nanosecond() >= int(time.Microsecond):
		// Fractions of a second settle it, if this test(1) can see them.
		f.young, f.mtime = true, append(f.mtime, never)
		f.shell = append(f.shell, fmt.Sprintf("[ %s -nt %s ]", f.stamp(modified), f.stamp(modified.Add(-time.Microsecond))))
	default:
		f.young, f.always = true, append(f.always, never)
	}
}

func (f *freshness) stamp(at time.Time) string {
	f.stamps = append(f.stamps, at)
	return shellWord(stampPath(f.cachePath, at))
}

func shellWord(s string) string { return maketext.Literal(maketext.ShellWord(s)) }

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
