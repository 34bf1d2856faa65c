// Package importer writes other tools' configurations as buildflags.conf.
package importer

import (
	"errors"
	"fmt"
	"strings"

	"buildflagsd/internal/base/maketext"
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
		w.text.WriteString(strings.Repeat("\t", w.depth) + strings.ReplaceAll(text, "\n", "\n"+strings.Repeat("\t", w.depth+1)))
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

var (
	braceHider = strings.NewReplacer("$$", "$$", `\\`, `\\`, `\{`, `\{`, `\}`, `\}`, "{", "$(:U{)", "}", "$(:U})")
	// A backslash before a quote stays, and protects it.
	quoteHider = strings.NewReplacer(`\\`, `\\`, `\"`, `\"`, `"`, `${:U"}`, "\u00a0", "${:U\u00a0}")
)

// assignment returns the plainest statement that our parser reads as this
// assignment, or "" if there is none. The value is make text.
func assignment(name, operator, value string) string {
	if operator == "=" && value == "yes" && readsAs(name, name, operator, value) {
		return name
	}
	if !readsAs(name+" =", name, "=", "") && !maketext.HasExpression(name) && !strings.HasPrefix(name, ".") {
		name = maketext.Apply(name, "") // Such as JOBS.www/a, which we would take for a location.
	}
	head := name + operator
	if strings.HasSuffix(name, "+") {
		head = name + " " + operator
	}
	if value == "" && readsAs(head, name, operator, value) {
		return head
	}
	// Each spelling expands to the same text. An empty expression in front
	// keeps a leading quote from ending the value at its mate.
	noBraces := outsideExpressions(value, braceHider)
	for _, spelling := range []string{value, "${:U}" + value, noBraces, "${:U}" + noBraces, outsideExpressions(noBraces, quoteHider) + "${:U}"} {
		if text := head + "\t" + spelling; readsAs(text, name, operator, spelling) {
			return text
		}
	}
	return ""
}

func readsAs(text, name, operator, value string) bool {
	nodes, err := translate.Parse("", text+"\n")
	if err != nil || len(nodes) != 1 {
		return false
	}
	a, ok := nodes[0].(*translate.Assign)
	return ok && a.Name == name && a.Operator == operator && a.Value == maketext.Unfold(value)
}

func outsideExpressions(text string, replacer *strings.Replacer) string {
	var b strings.Builder
	for _, piece := range maketext.Split(text) {
		if !piece.Expression {
			piece.Text = replacer.Replace(piece.Text)
		}
		b.WriteString(piece.Text)
	}
	return b.String()
}
