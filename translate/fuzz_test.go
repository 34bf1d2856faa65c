package translate_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"buildflagsd/translate"
)

// FuzzParse demands a diagnostic that points into the source, or else make
// text with the lines and the nesting that the tree has.
func FuzzParse(f *testing.F) {
	for _, c := range languageCases(f) {
		f.Add(c.saved("/root"))
	}
	for src := range refusals {
		f.Add(src)
	}
	f.Fuzz(func(t *testing.T, src string) {
		nodes, err := translate.Parse("fuzz", src)
		if quick := translate.Check("fuzz", src); fmt.Sprint(quick) != fmt.Sprint(err) {
			t.Fatalf("Check gives\n%v\nand Parse gives\n%v", quick, err)
		}
		if err != nil {
			list, _ := errors.AsType[translate.ErrorList](err)
			if len(list) == 0 || list[0].Pos.Line < 1 || list[0].Pos.Line > len(src)+1 || !strings.Contains(err.Error(), "hint: ") {
				t.Fatalf("poor diagnostic: %v", err)
			}
			return
		}
		if _, err := translate.Print(nodes, translate.Options{Form: translate.Fast}); err != nil {
			t.Fatal(err)
		}
		for _, dialect := range []translate.Dialect{translate.GNU, translate.Dmake} {
			if _, err := translate.Print(nodes, translate.Options{Dialect: dialect}); err != nil && !strings.Contains(err.Error(), dialect.String()) {
				t.Fatalf("poor diagnostic: %v", err)
			}
		}
		text, _ := translate.Print(nodes, translate.Options{Form: translate.Exact})
		if direct, _ := translate.Convert("fuzz", src, translate.Options{Form: translate.Exact}); string(direct) != string(text) {
			t.Fatalf("Convert gives\n%s\nand Print gives\n%s", direct, text)
		}
		want := 0
		for node := range translate.Walk(nodes) {
			switch node := node.(type) {
			case *translate.Comment:
			case *translate.Block:
				want += len(node.Branches) + 1
			case *translate.Loop:
				want += 2
			default:
				want++
			}
		}
		if got := linesForMake(t, string(text)); got != want {
			t.Fatalf("make would read %d lines, not %d, in\n%s", got, want, text)
		}
	})
}

// linesForMake counts logical lines by make's rules, and refuses a comment that would cut one short.
func linesForMake(t *testing.T, text string) int {
	lines, start := 0, 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '#' && text[start] != '#' && text[i-1] != '[':
			t.Fatalf("a # is not escaped in\n%s", text)
		case c == '\n':
			if i > start && text[start] != '#' {
				lines++
			}
			start = i + 1
		}
	}
	return lines
}
