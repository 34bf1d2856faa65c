package translate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// maxErrors caps the errors of one source; past that they are mostly echoes.
const maxErrors = 20

// An Error is one fault in a source, and how to mend it.
type Error struct {
	Pos           Pos
	Message, Hint string
	line          string
}

// Error returns the diagnostic's first line.
func (e *Error) Error() string { return fmt.Sprintf("%s: error: %s", e.Pos, e.Message) }

// Detail returns the lines that follow it: the source line, a caret and the hint.
func (e *Error) Detail() string {
	hint := "  hint: " + e.Hint + "\n"
	if e.line == "" {
		return hint
	}
	const context = 100
	var shown, caret strings.Builder
	column := 0
	for _, r := range e.line {
		column++
		if column < e.Pos.Column-context {
			continue
		} else if column >= e.Pos.Column+context {
			break
		}
		pad := ' '
		if r == '\t' {
			pad = '\t'
		} else if unicode.IsControl(r) {
			r = unicode.ReplacementChar
		}
		shown.WriteRune(r)
		if column < e.Pos.Column {
			caret.WriteRune(pad)
		}
	}
	return fmt.Sprintf("%s\n%s^\n%s", &shown, &caret, hint)
}

// Quote returns e with its line from src attached, for [Error.Detail] to show.
// Errors from [Parse] have it already.
func (e Error) Quote(src string) *Error {
	text, _ := decode(src)
	return ErrorList{&e}.quoting(text)[0]
}

// An ErrorList holds the errors of one run, in source order.
type ErrorList []*Error

// Error returns every diagnostic in full.
func (l ErrorList) Error() string {
	var b strings.Builder
	for _, e := range l {
		b.WriteString(e.Error() + "\n" + e.Detail())
	}
	if len(l) >= maxErrors {
		b.WriteString("too many errors; there may be more")
	}
	return strings.TrimSuffix(b.String(), "\n")
}

// quoting sorts the errors, and gives each its line of text.
func (l ErrorList) quoting(text string) ErrorList {
	slices.SortStableFunc(l, func(a, b *Error) int {
		return cmp.Or(cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Column, b.Pos.Column))
	})
	number, waiting := 0, l
	for line := range strings.Lines(text) {
		for number++; len(waiting) > 0 && waiting[0].Pos.Line == number; waiting = waiting[1:] {
			waiting[0].line = strings.TrimSuffix(line, "\n")
		}
	}
	return l
}
