// Package freshness writes the tests by which make tells that files are as they were.
package freshness

import (
	"fmt"
	"strings"
	"time"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/source"
)

// ClockTick bounds how far a file's time may lag behind the clock.
const ClockTick = 15 * time.Millisecond

// Never is a condition that no make finds true.
const Never = "0"

// Terms gathers the tests that must all hold. A newer make compares mtimes itself, by :mtime;
// an older one has test(1) compare each file with a stamp.
type Terms struct {
	Beside string // The file that the stamps are named after.
	Young  bool   // Some file's time cannot be trusted yet.

	always []string // Conditions for any make.
	mtime  []string // Conditions for a make with :mtime.
	shell  []string // Commands for any other.
	stamps []time.Time
}

// Require adds a condition for any make.
func (f *Terms) Require(condition string) { f.always = append(f.always, condition) }

// Always returns the condition that every make must test.
func (f *Terms) Always() string { return strings.Join(f.always, " && ") }

// ByMtime returns the condition for a make with :mtime.
func (f *Terms) ByMtime() string { return strings.Join(append(f.mtime, "1"), " && ") }

// ByShell returns the command for any other make. It prints yes, or an empty line.
func (f *Terms) ByShell() string {
	command := strings.Join(f.shell, " && ")
	if len(command) > 64<<10 {
		command = "false" // Too long for sh -c; to be thought stale is safe.
	}
	return strings.TrimPrefix(command+" && echo yes || echo", " && ")
}

// LeadsTo returns the condition that the symlinks on the way to path still end where they do now.
func LeadsTo(path string) string {
	return fmt.Sprintf(`"%s" == "%s"`, maketext.Apply(path, ":tW:tA"), maketext.Literal(source.Physical(path)))
}

// RequireSame asks for equal times, so that an older file put back counts as changed.
func (f *Terms) RequireSame(stat source.Stat) {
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
	const compareTwice = equal + ` && test -e "$$f" && ` + equal + ` && test -e "$$s"`
	file := maketext.CommandWord(stat.Path)
	stamp := f.stamp(stat.Modified)
	f.shell = append(f.shell, fmt.Sprintf("f=%s s=%s && %s", file, stamp, compareTwice))
}

// DistrustIfYoung fails each test that could not see another edit, because
// that edit might leave the very same time.
func (f *Terms) DistrustIfYoung(stat source.Stat, read time.Time) {
	read = read.Add(-ClockTick)
	modified := stat.Modified
	switch {
	case !stat.Exists() || modified.Unix() < read.Unix():
		// Any further edit will show.
	case modified.Unix() > read.Unix()+1:
		// A time in the future is safe until the clock reaches it.
		f.always = append(f.always, fmt.Sprintf("${%%s:L:localtime} < %d", modified.Unix()-1))
	case modified.Before(read) && modified.Nanosecond() >= int(time.Microsecond):
		// Fractions of a second settle it, if this test(1) can see them.
		f.Young = true
		f.mtime = append(f.mtime, Never)
		f.shell = append(f.shell, fmt.Sprintf("[ %s -nt %s ]", f.stamp(modified), f.stamp(modified.Add(-time.Microsecond))))
	default:
		f.Young = true
		f.always = append(f.always, Never)
	}
}

// stamp returns the shell's word for a file with that mtime, which WriteStamps will make.
func (f *Terms) stamp(at time.Time) string {
	f.stamps = append(f.stamps, at)
	return maketext.CommandWord(stampPath(f.Beside, at))
}
