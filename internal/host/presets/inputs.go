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

func inputsAt(own bool, paths ...string) []Input {
	var inputs []Input
	for _, path := range paths {
		in := Input{Stat: source.StatOf(path), own: own}
		for range 3 {
			before := in.Stat
			if in.content, in.Stat = contentOf(path), source.StatOf(path); in.Stat == before {
				break
			}
		}
		inputs = append(inputs, in)
	}
	return inputs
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
	now := inputsAt(in.own, in.Path)[0]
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

// mayHaveRaced reports whether a probe that began at start may have seen the file otherwise. Before has some files as they were then.
func (in Input) mayHaveRaced(start time.Time, before []Input) bool {
	return in.isYoung(start) || isSince(in.Changed, start.Add(-freshness.ClockTick)) && !slices.ContainsFunc(before, in.isSame)
}

// isSince passes over a time far ahead, which comes from another machine's clock.
func isSince(t, from time.Time) bool { return !t.Before(from) && time.Until(t) < 2*time.Second }
