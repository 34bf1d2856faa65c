package translate

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"buildflagsd/internal/base/maketext"
)

// The scanner moves through decoded text. What a character means depends on
// where it stands, so the parser asks for the kind of token it expects.
type scanner struct {
	text      string
	at        int
	errors    ErrorList
	positions *positionCounter
}

func newScanner(file, text string) scanner {
	return scanner{text: text, positions: newPositionCounter(file, text)}
}

func (s *scanner) rest() string { return s.text[s.at:] }

// peek returns the next byte. The text ends as a line does.
func (s *scanner) peek() byte {
	if s.at >= len(s.text) {
		return '\n'
	}
	return s.text[s.at]
}

func (s *scanner) sees(set string) bool {
	c := s.peek()
	for i := range len(set) {
		if set[i] == c {
			return true
		}
	}
	return false
}

func (s *scanner) accept(token string) bool {
	found := strings.HasPrefix(s.rest(), token)
	if found {
		s.at += len(token)
	}
	return found
}

func (s *scanner) position(offset int) Pos { return s.positions.at(offset) }

// fail records an error, and returns false for the caller to pass on.
func (s *scanner) fail(offset int, message, hint string) bool {
	return s.failAt(s.position(offset), message, hint)
}

func (s *scanner) failAt(pos Pos, message, hint string) bool {
	if len(s.errors) < maxErrors {
		s.errors = append(s.errors, &Error{Pos: pos, Message: message, Hint: hint})
	}
	return false
}

// next returns the next character and its size. A byte that is not UTF-8 is Latin-1.
func (s *scanner) next() (rune, int) {
	c := s.peek()
	if c >= utf8.RuneSelf {
		if r, size := utf8.DecodeRuneInString(s.rest()); size > 1 {
			return r, size
		}
	}
	return rune(c), 1
}

// blankLen returns the size of the white space character or continuation that comes next, or 0.
func (s *scanner) blankLen() int {
	if c := s.peek(); c == '\n' || c > ' ' && c != '\\' && c < utf8.RuneSelf {
		return 0 // Asked several times for each statement, which a source at the size limit feels.
	}
	if rest := s.rest(); rest == `\` || strings.HasPrefix(rest, "\\\n") {
		return min(2, len(rest))
	}
	r, size := s.next()
	if r == ' ' || r == '\t' || r == '\f' || r == '\v' || r > unicode.MaxASCII && (unicode.Is(unicode.Zs, r) || r == '\u200b') {
		return size
	}
	return 0
}

// skipBlanks skips white space within the logical line, and reports whether there was any.
func (s *scanner) skipBlanks() bool {
	start := s.at
	for n := s.blankLen(); n > 0; n = s.blankLen() {
		s.at += n
	}
	return s.at > start
}

func (s *scanner) atWordEnd() bool { return s.sees("\n#}") || s.blankLen() > 0 }

func (s *scanner) restOfLine() string {
	line, _, _ := strings.Cut(s.rest(), "\n")
	s.at += len(line)
	return line
}

// name scans what could be a variable's name, and returns "" if nothing is.
func (s *scanner) name() string {
	start := s.at
	for {
		r, size := s.next()
		switch {
		case r == '$':
			size = maketext.ExpressionLen(s.rest())
			if size == 0 && isShortVariable(s.rest()) {
				size = 2
			}
		case r == '+' && strings.HasPrefix(s.rest(), "+="):
			size = 0
		case unicode.IsLetter(r) || r == '_' || '0' <= r && r <= '9':
		case s.at > start && (r == '.' || r == '-' || r == '+' || r == '@'):
		default:
			size = 0
		}
		if size == 0 {
			return s.text[start:s.at]
		}
		s.at += size
	}
}

// isShortVariable tells $i from $HOME, which make would read as ${H}OME.
func isShortVariable(s string) bool {
	isLetter := func(i int) bool { return i < len(s) && s[i] < utf8.RuneSelf && unicode.IsLetter(rune(s[i])) }
	return isLetter(1) && !isLetter(2)
}

// operator scans an assignment operator and the blanks before it, or nothing.
func (s *scanner) operator() string {
	start := s.at
	s.skipBlanks()
	operator := s.at
	if s.sees("+?:!") {
		s.at++
	}
	if s.accept("=") {
		return s.text[operator:s.at]
	}
	s.at = start
	return ""
}

// expression scans ${…} or $(…) and returns it as make text.
func (s *scanner) expression() (string, bool) {
	n := maketext.ExpressionLen(s.rest())
	if n == 0 {
		return "", s.fail(s.at, s.rest()[:2]+" is not closed",
			"close it, and each :S or :C in it, on this line; write $$ for a plain dollar")
	}
	s.at += n
	return escapeHashes(s.text[s.at-n : s.at]), true
}

// escapeHashes keeps make from seeing a comment in text. Make itself spares the # of :[#].
func escapeHashes(text string) string {
	if !strings.Contains(text, "#") {
		return text
	}
	var b strings.Builder
	for i := 0; i < len(text); i++ {
		if text[i] == '\\' && i+1 < len(text) {
			b.WriteByte('\\')
			i++
		} else if text[i] == '#' && !strings.HasSuffix(text[:i], ":[") {
			b.WriteByte('\\')
		}
		b.WriteByte(text[i])
	}
	return b.String()
}
