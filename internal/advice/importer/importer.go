// Package importer writes other tools' configurations as buildflags.conf.
package importer

import (
	"errors"
	"fmt"
	"strings"

	"buildflagsd/internal/host/makeconf"
	"buildflagsd/translate"
)

// A writer collects the new file, and an error for all that is not in it.
type writer struct {
	name   string
	src    string
	text   strings.Builder
	depth  int
	errors translate.ErrorList
}

func (w *writer) line(text string) {
	if text != "" {
		indent := strings.Repeat("\t", w.depth)
		w.text.WriteString(indent + strings.ReplaceAll(text, "\n", "\n\t"+indent))
	}
	w.text.WriteByte('\n')
}

// commented writes text with the comment that stood behind it.
func (w *writer) commented(text, comment string) {
	first, more, _ := strings.Cut(comment, "\n")
	if text != "" && first != "" {
		text += "\t"
	}
	w.line(text + first)
	// Make continues a comment after a backslash, and we do not.
	for line := range strings.Lines(more) {
		w.line("# " + strings.TrimSpace(line))
	}
}

// refuse reports a line, and keeps it as a comment.
func (w *writer) refuse(line makeconf.Line, message string) {
	for text := range strings.SplitSeq(line.Raw, "\n") {
		w.line("# not imported: " + text)
	}
	w.report(line.Number, message, "it is only a comment in the result, so keep it where it is, or write it anew")
}

func (w *writer) report(line int, message, hint string) {
	e := translate.Error{Pos: translate.Pos{File: w.name, Line: line, Column: 1}, Message: message, Hint: hint}
	w.errors = append(w.errors, e.Quote(w.src))
}

// result has the text even if there are errors.
func (w *writer) result() ([]byte, error) {
	text := []byte(w.text.String())
	if w.errors != nil {
		return text, w.errors
	}
	if err := translate.Check("the result", w.text.String()); err != nil {
		return text, fmt.Errorf("%s needs mending by hand:\n%w", w.name, err)
	}
	return text, nil
}

// faultIn returns why text is no statement of ours, or nil.
func faultIn(text string) *translate.Error {
	if list, ok := errors.AsType[translate.ErrorList](translate.Check("", text)); ok {
		return list[0]
	}
	return nil
}
