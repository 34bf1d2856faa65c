package freshness

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/internal/host/source"
)

// The shell looks at a source several times, and an editor may rename it away meanwhile.
func TestAnEditedSourceIsStaleWheneverItIsAway(t *testing.T) {
	file := kit.Write(t, kit.Dir(t)+"/a.conf", "A=1\n")
	var f Terms
	f.Beside = file + ".mk"
	recorded := source.StatOf(file)
	f.RequireSame(recorded)
	kit.Check(t, f.WriteStamps())
	isFresh := func(leaves, returns int) bool {
		script := fmt.Sprintf(`n=0; test() { n=$((n+1)); [ $n != %d ] || mv "$f" "$f~"; [ $n != %d ] || mv "$f~" "$f"; command test "$@"; }; `, leaves, returns)
		result := kit.Run(kit.Command("/", "sh", "-c", script+strings.ReplaceAll(f.shell[0], "$$", "$")))
		os.Rename(file+"~", file)
		return result.Code == 0
	}
	kit.Equal(t, "unchanged", isFresh(0, 0), true)
	looks := strings.Count(f.shell[0], "test ")
	kit.Equal(t, "away throughout", isFresh(1, looks+1), false)
	for _, shift := range []time.Duration{time.Hour, -time.Hour} {
		kit.Check(t, os.Chtimes(file, time.Time{}, recorded.Modified.Add(shift)))
		for leaves := 1; leaves <= looks; leaves++ {
			for returns := leaves + 1; returns <= looks+1; returns++ {
				kit.Equal(t, fmt.Sprint("moved by ", shift, ", away from look ", leaves, " to ", returns), isFresh(leaves, returns), false)
			}
		}
	}
}

func TestTimesAreTrustedOnlyOnceTheyCannotRecur(t *testing.T) {
	read := time.Unix(1000, 500e6)
	for age, want := range map[time.Duration]string{
		time.Second:            "[] [] 0",
		100 * time.Millisecond: "[] [0] 1",
		500 * time.Millisecond: "[0] [] 0", // A file system of whole seconds.
		time.Millisecond:       "[0] [] 0",
		-time.Minute:           "[${%s:L:localtime} < 1059] [] 0",
	} {
		var f Terms
		f.DistrustIfYoung(source.Stat{Modified: read.Add(-age), Changed: read}, read)
		kit.Equal(t, age.String(), fmt.Sprint(f.always, f.mtime, len(f.shell)), want)
	}
}
