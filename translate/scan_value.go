package translate

import (
	"strings"

	"buildflagsd/internal/base/maketext"
)

// A textKind says where a stretch of make text ends.
type textKind int

const (
	wordText    textKind = iota // At white space.
	lineText                    // At the line's end or a closing brace.
	messageText                 // At the line's end; it may hold braces and a lone quote.
)

// makeText scans a value or a directive's arguments, and returns them as make
// must see them, continuation lines included.
func (s *scanner) makeText(kind textKind) (string, bool) {
	var b strings.Builder
	end := 0
	for !s.sees("\n#") && (s.peek() != '}' || kind == messageText) {
		if n := s.blankLen(); n > 0 {
			if kind == wordText {
				break
			}
			if s.sees("\t\\") {
				b.WriteString(s.rest()[:n])
			} else {
				b.WriteByte(' ')
			}
			s.at += n
			continue
		}
		if !s.textUnit(&b, kind) {
			return "", false
		}
		end = b.Len()
	}
	return b.String()[:end], true
}

func (s *scanner) textUnit(b *strings.Builder, kind textKind) bool {
	switch c := s.peek(); {
	case c == '\\':
		return s.escape(b)
	case c == '$':
		return s.dollar(b)
	case c == '{' && kind != messageText:
		return s.fail(s.at, "a bare { in a value", "write $(:U{) and $(:U}) for braces, or put a location on a line of its own")
	case c == '"':
		if end := s.innerQuoteEnd(); end >= 0 {
			return s.quoted(b, end)
		}
		if kind != messageText {
			return s.failOpenQuote(s.at)
		}
	}
	s.copyCharacter(b)
	return true
}

func (s *scanner) copyCharacter(b *strings.Builder) {
	_, size := s.next()
	b.WriteString(s.rest()[:size])
	s.at += size
}

// escape copies a backslash and the character after it.
func (s *scanner) escape(b *strings.Builder) bool {
	probe := *s
	probe.at++
	if probe.skipBlanks() && probe.sees("\n#") {
		return s.fail(s.at, "white space after a backslash", `to continue the line, make \ its last character`)
	}
	s.copyCharacter(b)
	s.copyCharacter(b)
	return true
}

func (s *scanner) dollar(b *strings.Builder) bool {
	if s.accept("$$") {
		b.WriteString("$$")
		// The shell's $${NAME} is one unit too.
		if n := maketext.ExpressionLen(s.text[s.at-1:]); n > 0 && s.peek() == '{' {
			b.WriteString(escapeHashes(s.rest()[:n-1]))
			s.at += n - 1
		}
		return true
	}
	if !maketext.StartsExpression(s.rest()) {
		s.copyCharacter(b)
		return true
	}
	expression, ok := s.expression()
	b.WriteString(expression)
	return ok
}

// innerQuoteEnd finds the mate of a quote in the middle of a value. Such text
// is meant for a shell, so \" does not close it, unless nothing else does.
func (s *scanner) innerQuoteEnd() int {
	escaped := -1
	for i := s.at + 1; i < len(s.text) && s.text[i] != '\n'; i++ {
		switch s.text[i] {
		case '"':
			return i
		case '$':
			i += dollarLen(s.text[i:]) - 1
		case '\\':
			i++
			if escaped < 0 && i < len(s.text) && s.text[i] == '"' {
				escaped = i
			}
		}
	}
	if escaped < 0 && s.text[s.at-1] == '=' {
		return s.leadingQuoteEnd() // As in -DX="1, which bsda2 lets run over lines.
	}
	return escaped
}

// leadingQuoteEnd finds the mate of a quote that begins a value, on any line.
func (s *scanner) leadingQuoteEnd() int {
	for i := s.at + 1; i < len(s.text); i++ {
		switch s.text[i] {
		case '"':
			return i
		case '$':
			i += dollarLen(s.text[i:]) - 1
		}
	}
	return -1
}

// dollarLen returns the size of the unit that the dollar at the start of text begins.
func dollarLen(text string) int {
	if strings.HasPrefix(text, "$$") {
		return 2
	}
	if n := maketext.ExpressionLen(text); n > 0 {
		return n
	}
	if maketext.StartsExpression(text) {
		if end := strings.IndexAny(text, "\"\n"); end >= 0 {
			return end // It is not closed, and must not hide what ends it.
		}
		return len(text)
	}
	return 1
}

// quotedValue scans a value that begins with a quote, and so ends with the next one.
func (s *scanner) quotedValue() (string, bool) {
	start, end := s.at, s.leadingQuoteEnd()
	if end < 0 {
		return "", s.failOpenQuote(start)
	}
	var b strings.Builder
	if !s.quoted(&b, end) {
		return "", false
	}
	if !s.atWordEnd() {
		return "", s.fail(s.at, "text straight after a closing quote",
			`a quoted value ends at its second ", and has no escapes; put ${:U} before the first to make it an ordinary value`)
	}
	return b.String(), true
}

// quoted copies the text up to and including the quote at end.
func (s *scanner) quoted(b *strings.Builder, end int) bool {
	start := s.at
	after := *s
	after.at = end + 1
	if !after.atWordEnd() && strings.Contains(strings.ReplaceAll(s.text[start:end], "\\\n", ""), "\n") {
		// That quote opens some later value, and does not close this one.
		return s.failOpenQuote(start)
	}
	for s.at <= end {
		switch s.peek() {
		case '\n', '#':
			b.WriteByte('\\')
		case '\\':
			if strings.IndexByte("\\#\n", s.text[s.at+1]) >= 0 {
				s.copyCharacter(b)
			}
		case '$':
			if s.accept("$$") {
				b.WriteString("$$")
			} else if !s.dollar(b) {
				return false
			}
			continue
		}
		s.copyCharacter(b)
	}
	return true
}

func (s *scanner) failOpenQuote(at int) bool {
	return s.fail(at, "this quote is not closed", `add the closing ", or write ${:U"} for a lone one`)
}
