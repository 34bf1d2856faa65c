package presets

import (
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
	"time"

	"buildflagsd/internal/host/freshness"
	"buildflagsd/internal/host/source"
)

// An Input is a file that published presets rest on, as it was.
//
// A new ctime alone proves no change: on UFS with soft updates it moves once
// more some time after a rename. It only calls for a look at the content.
type Input struct {
	source.Stat
	content string
	own     bool // We wrote it, and make does not test its mtime.
}

// inputsAt returns files as they are now.
func inputsAt(paths ...string) []Input {
	var inputs []Input
	for _, path := range paths {
		inputs = append(inputs, readInput(path))
	}
	return inputs
}

// ownInputsAt is inputsAt for files that we wrote.
func ownInputsAt(paths ...string) []Input {
	inputs := inputsAt(paths...)
	for i := range inputs {
		inputs[i].own = true
	}
	return inputs
}

// readInput tries again if the file changes under it, so that times and content belong together.
func readInput(path string) Input {
	in := Input{Stat: source.StatOf(path)}
	for range 3 {
		before := in.Stat
		in.content = contentOf(path)
		in.Stat = source.StatOf(path)
		if in.Stat == before {
			break
		}
	}
	return in
}

// contentOf sums up all that matters of a file but its times.
func contentOf(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	sum := crc32.NewIEEE()
	if info.Mode().IsRegular() {
		if file, err := os.Open(path); err == nil {
			io.Copy(sum, file)
			file.Close()
		}
	}
	return fmt.Sprint(source.Physical(path), info.Mode(), info.Size(), sum.Sum32())
}

// HasChanged looks at the file again.
func (in *Input) HasChanged() bool {
	if source.StatOf(in.Path) == in.Stat {
		return false
	}
	now := readInput(in.Path)
	now.own = in.own
	if !now.isSame(*in) {
		return true
	}
	*in = now
	return false
}

func (in Input) isSame(other Input) bool {
	return in.Path == other.Path && in.content == other.content && (in.own || in.Modified.Equal(other.Modified))
}

// isYoung reports whether a file could change again after start, and keep the second of its mtime.
func (in Input) isYoung(start time.Time) bool {
	return isSince(in.Modified, start.Add(-freshness.ClockTick).Truncate(time.Second))
}

// mayHaveRaced reports whether the file may have changed under a probe that began at start.
// Before has some files as they were then.
func (in Input) mayHaveRaced(start time.Time, before []Input) bool {
	if in.isYoung(start) {
		return true
	}
	hasNewCtime := isSince(in.Changed, start.Add(-freshness.ClockTick))
	return hasNewCtime && !slices.ContainsFunc(before, in.isSame)
}

// isSince passes over a time far ahead, which comes from another machine's clock.
func isSince(t, from time.Time) bool { return !t.Before(from) && time.Until(t) < 2*time.Second }
