package translate

import (
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	kit "buildflagsd/internal/dev/testkit"
)

func TestPositionsInAnyOrderEqualThoseCountedFromTheStart(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		alphabet := []string{"\n", "\n", "a", "abcdefgh", strings.Repeat("x", 1500), "é", "\xe9"}
		alphabet = alphabet[:rapid.IntRange(5, len(alphabet)).Draw(t, "alphabet")]
		pieces := rapid.SliceOfN(rapid.SampledFrom(alphabet), 0, 60).Draw(t, "pieces")
		text := strings.Join(pieces, "")
		counter := newPositionCounter("f", text)
		for _, n := range rapid.SliceOfN(rapid.IntRange(0, len(pieces)), 10, 10).Draw(t, "places") {
			before := strings.Join(pieces[:n], "")
			lines := strings.Split(before, "\n")
			want := Pos{File: "f", Line: len(lines), Column: utf8.RuneCountInString(lines[len(lines)-1]) + 1}
			kit.Equal(t, "position", counter.at(len(before)), want)
			kit.Equal(t, "line", Error{Pos: want}.Quote(text).line, strings.Split(text, "\n")[want.Line-1])
		}
	})
}
