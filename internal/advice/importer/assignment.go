package importer

import (
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/translate"
)

// These hide from our parser what it would act on, in expressions that expand to the same characters.
// A pair that replaces a text by itself protects it.
var (
	braceHider = strings.NewReplacer("$$", "$$", `\\`, `\\`, `\{`, `\{`, `\}`, `\}`, "{", "$(:U{)", "}", "$(:U})")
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
	for _, spelling := range spellings(value) {
		text := head + "\t" + spelling
		if readsAs(text, name, operator, spelling) {
			return text
		}
	}
	return ""
}

// spellings returns ways to write a value that all expand to the same text, the plainest first.
func spellings(value string) []string {
	const empty = "${:U}" // In front, it keeps a leading quote from ending the value at its mate.
	noBraces := outsideExpressions(value, braceHider)
	noQuotes := outsideExpressions(noBraces, quoteHider)
	return []string{value, empty + value, noBraces, empty + noBraces, noQuotes + empty}
}

// readsAs reports whether our parser takes text for exactly this assignment.
func readsAs(text, name, operator, value string) bool {
	nodes, err := translate.Parse("", text+"\n")
	if err != nil || len(nodes) != 1 {
		return false
	}
	a, ok := nodes[0].(*translate.Assign)
	return ok && a.Name == name && a.Operator == operator && a.Value == maketext.Unfold(value)
}

// outsideExpressions applies replacer to all of text but its ${...} expressions.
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
