// Package maketext knows the small pieces of BSD make's own syntax that other
// packages must recognise or write: expressions, conditions, patterns and
// quoting. It evaluates no variable; that is left to make.
package maketext

import (
	"strings"

	"buildflagsd/internal/base/lazy"
)

// maxDepth bounds recursion on hostile input.
const maxDepth = 100

// StartsExpression reports whether s begins with "${" or "$(".
func StartsExpression(s string) bool {
	return len(s) > 1 && s[0] == '$' && (s[1] == '{' || s[1] == '(')
}

// ExpressionLen returns the length of the expression that begins s, or 0 if
// it is not closed before the end of the logical line.
func ExpressionLen(s string) int {
	if !StartsExpression(s) {
		return 0
	}
	return max(expressionEnd(s, 0, 0), 0)
}

// expressionEnd follows make in letting each modifier decide where it ends,
// so that the brace in ${A:S/}/x/} closes nothing. It returns -1 on failure.
func expressionEnd(s string, start, depth int) int {
	if depth > maxDepth {
		return -1
	}
	e := expression{text: s, open: s[start+1], shut: '}', depth: depth}
	if e.open == '(' {
		e.shut = ')'
	}
	i := e.skipTo(start+2, ':', true)
	for i >= 0 && s[i] == ':' {
		i = e.skipModifier(i + 1)
	}
	if i < 0 {
		return -1
	}
	return i + 1
}

type expression struct {
	text       string
	open, shut byte
	depth      int
}

// skipModifier returns the index of the colon or bracket after the modifier at i.
func (e expression) skipModifier(i int) int {
	rest := e.text[i:]
	switch {
	case len(rest) < 2:
	case (rest[0] == 'S' || rest[0] == 'C') && strings.IndexByte("/,|;!@#%^~+", rest[1]) >= 0:
		i = e.skipParts(i+2, rest[1], 2)
	case rest[0] == '@':
		i = e.skipParts(i+1, '@', 2)
	case rest[0] == '!':
		i = e.skipParts(i+1, '!', 1)
	case rest[0] == 'U' || rest[0] == 'D':
		e.open = 0 // Brackets do not nest in these two.
	}
	if i < 0 {
		return -1
	}
	return e.skipTo(i, ':', true)
}

func (e expression) skipParts(i int, delimiter byte, parts int) int {
	for range parts {
		i = e.skipTo(i, delimiter, false)
		if i < 0 {
			return -1
		}
		i++
	}
	return i
}

// skipTo finds stop or, if orShut is set, the expression's closing bracket.
func (e expression) skipTo(i int, stop byte, orShut bool) int {
	nested := 0
	for i < len(e.text) && e.text[i] != '\n' {
		switch c := e.text[i]; {
		case c == '\\':
			i++
		case nested == 0 && (c == stop || orShut && c == e.shut):
			return i
		case strings.HasPrefix(e.text[i:], "$$"):
			i++
		case StartsExpression(e.text[i:]):
			i = expressionEnd(e.text, i, e.depth+1)
			if i < 0 {
				return -1
			}
			continue
		case orShut && c == e.open:
			nested++
		case orShut && c == e.shut:
			nested--
		}
		i++
	}
	return -1
}

// A Piece is a stretch of make text: an expression, or the text between two.
type Piece struct {
	Text       string
	Expression bool
}

// Split cuts s into plain text, where "$$" stays, and expressions, among
// them one-letter ones such as $i.
func Split(s string) []Piece {
	var pieces []Piece
	start := 0
	for i := 0; i+1 < len(s); i++ {
		if s[i] != '$' {
			continue
		}
		n := ExpressionLen(s[i:])
		if n == 0 && isAlphanumeric(s[i+1]) {
			n = 2
		}
		if n == 0 {
			i++
			continue
		}
		if start < i {
			pieces = append(pieces, Piece{Text: s[start:i]})
		}
		pieces = append(pieces, Piece{Text: s[i : i+n], Expression: true})
		start = i + n
		i = start - 1
	}
	if start < len(s) {
		pieces = append(pieces, Piece{Text: s[start:]})
	}
	return pieces
}

// Variable takes an expression apart. Modifiers begins with its colon.
func (p Piece) Variable() (name, modifiers string) {
	if !StartsExpression(p.Text) {
		return p.Text[1:], ""
	}
	e := expression{text: p.Text, open: p.Text[1], shut: p.Text[len(p.Text)-1]}
	end := e.skipTo(2, ':', true)
	return p.Text[2:end], p.Text[end : len(p.Text)-1]
}

var knownModifier = lazy.Regexp(`^($|[!@\[_$CDMNSU]|[EHLPQqRTu]$|O[nrx]*$|t[AWlstuw]|sh1?$|hash$|range|gmtime|localtime|mtime)`)

// UnknownModifier returns the first modifier in s that no BSD make has, or "".
func UnknownModifier(s string) string {
	for _, piece := range Split(s) {
		if !piece.Expression || !StartsExpression(piece.Text) {
			continue
		}
		e := expression{text: piece.Text, open: piece.Text[1], shut: piece.Text[len(piece.Text)-1]}
		for i := e.skipTo(2, ':', true); e.text[i] == ':'; {
			end := e.skipModifier(i + 1)
			modifier := e.text[i+1 : end]
			// These take the rest of the expression, colons and all.
			if strings.HasPrefix(modifier, "?") || !knownModifier().MatchString(modifier) && strings.Contains(e.text[i:], "=") {
				break
			}
			if !knownModifier().MatchString(modifier) {
				return ":" + modifier
			}
			i = end
		}
	}
	return ""
}

// HasExpression reports whether make would expand a variable in s.
func HasExpression(s string) bool {
	return strings.Contains(s, "$") && len(References(s)) > 0
}

// References lists the variables that s names, at any depth, as written.
func References(s string) []string {
	var names []string
	for _, piece := range Split(s) {
		if piece.Expression {
			name, modifiers := piece.Variable()
			names = append(append(names, name), References(name+modifiers)...)
		}
	}
	return names
}

func isAlphanumeric(c byte) bool {
	return c == '_' || '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
}

var curdirAssignment = lazy.Regexp(`(?m)^\.CURDIR[+?:!]?=`)

// AssignsCurdir reports whether a translation changes the directory that its
// own locations are compared with, so that only make can tell which match.
func AssignsCurdir(translation []byte) bool { return curdirAssignment().Match(translation) }

// WithoutExpressions puts one plain letter in the place of each.
func WithoutExpressions(text string) string {
	var b strings.Builder
	for _, piece := range Split(text) {
		if piece.Expression {
			piece.Text = "x"
		}
		b.WriteString(piece.Text)
	}
	return b.String()
}

var loopWord = lazy.Regexp(`\$\{:U([^${}:\\]*)\}`)

// WithLoopWords writes out the words that a .for has put into text, which make shows as ${:Uword}.
func WithLoopWords(text string) string { return loopWord().ReplaceAllString(text, "$1") }
