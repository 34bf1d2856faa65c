package maketext

import (
	"errors"
	"slices"
	"strings"
)

// A Glob is a pattern as make's :M reads it: "*" crosses slashes, and "[^"
// negates a class.
type Glob []Atom

// An Atom is a star, or else matches one byte: any in Class, or Byte if Class is nil.
type Atom struct {
	Star  bool
	Byte  byte
	Class *[256]bool
}

// IsLiteral reports whether the atom matches Byte alone.
func (a Atom) IsLiteral() bool { return !a.Star && a.Class == nil }

func (a Atom) accepts(c byte) bool {
	if a.Class != nil {
		return a.Class[c]
	}
	return a.Star || a.Byte == c
}

var anyByte, _, _ = parseClass("^]")

// ParseGlob compiles a pattern. An expression in it could expand to anything,
// and so becomes a star.
func ParseGlob(pattern string) (Glob, error) {
	glob := make(Glob, 0, len(pattern))
	for _, piece := range Split(pattern) {
		text := piece.Text
		if piece.Expression {
			text = "*"
		}
		for i := 0; i < len(text); i++ {
			atom := Atom{Byte: text[i]}
			switch c := text[i]; {
			case c == '*':
				atom = Atom{Star: true}
			case c == '?':
				atom = Atom{Class: anyByte}
			case c == '[':
				class, n, err := parseClass(text[i+1:])
				if err != nil {
					return nil, err
				}
				atom = Atom{Class: class}
				i += n
			case i+1 < len(text) && (c == '\\' || c == '$' && text[i+1] == '$'):
				i++
				atom.Byte = text[i]
			}
			if !atom.Star || len(glob) == 0 || !glob[len(glob)-1].Star {
				glob = append(glob, atom)
			}
		}
	}
	return glob, nil
}

// parseClass reads what follows a "[", and returns how many bytes that is.
func parseClass(s string) (*[256]bool, int, error) {
	end := strings.IndexByte(s, ']')
	if end < 0 {
		return nil, 0, errors.New("[ has no ]")
	}
	members, negated := strings.CutPrefix(s[:end], "^")
	class := new([256]bool)
	for i := 0; i < len(members); i++ {
		low, high := members[i], members[i]
		if i+1 < len(members) && members[i+1] == '-' {
			i += 2
			if i == len(members) {
				return nil, 0, errors.New("a range in [] has no end")
			}
			low, high = min(low, members[i]), max(low, members[i])
		}
		for c := int(low); c <= int(high); c++ {
			class[c] = true
		}
	}
	for c := range class {
		class[c] = class[c] != negated
	}
	return class, end + 1, nil
}

var globEscaper = strings.NewReplacer(`\`, `\\`, `*`, `\*`, `?`, `\?`, `[`, `\[`, `$`, `$$`)

// EscapeGlob returns the pattern that matches s alone.
func EscapeGlob(s string) string { return globEscaper.Replace(s) }

// Literal returns the only string that g matches, if there is just one.
func (g Glob) Literal() (string, bool) {
	prefix := g.Prefix()
	return prefix, len(prefix) == len(g)
}

// Prefix returns the text that every match begins with.
func (g Glob) Prefix() string {
	var prefix []byte
	for _, atom := range g {
		if !atom.IsLiteral() {
			break
		}
		prefix = append(prefix, atom.Byte)
	}
	return string(prefix)
}

// Match reports whether g matches all of s.
func (g Glob) Match(s string) bool {
	// Paths differ at their end, so matching backwards fails soonest.
	p, i := len(g), len(s)
	star, resume := -1, 0
	for i > 0 {
		switch {
		case p > 0 && g[p-1].Star:
			p--
			star, resume = p, i
		case p > 0 && g[p-1].accepts(s[i-1]):
			p, i = p-1, i-1
		case star >= 0:
			resume--
			p, i = star, resume
		default:
			return false
		}
	}
	return p == 0 || p == 1 && g[0].Star
}

// Overlaps reports whether some string matches both g and h.
func (g Glob) Overlaps(h Glob) bool {
	// reached[j] in round i: some string takes g to atom i and h to atom j.
	reached := make([]bool, len(h)+1)
	reached[0] = true
	for i := 0; ; i++ {
		next := make([]bool, len(h)+1)
		for j := range reached {
			if !reached[j] {
				continue
			}
			inG, inH := i < len(g), j < len(h)
			switch {
			case inG && g[i].Star || inH && h[j].Star:
				next[j] = next[j] || inG
				if inH {
					reached[j+1] = true
				}
			case inG && inH && g[i].meets(h[j]):
				next[j+1] = true
			}
		}
		if i == len(g) {
			return reached[len(h)]
		}
		reached = next
	}
}

func (a Atom) meets(b Atom) bool {
	if a.IsLiteral() {
		return b.accepts(a.Byte)
	}
	for c, member := range a.Class {
		if member && b.accepts(byte(c)) {
			return true
		}
	}
	return false
}

// Example returns a string that g matches, with head for a star at its start.
func (g Glob) Example(head string) string {
	var text []byte
	for i, atom := range g {
		switch {
		case atom.Star && i == 0:
			text = append(text, head...)
		case atom.IsLiteral():
			text = append(text, atom.Byte)
		case atom.accepts('x'):
			text = append(text, 'x')
		default:
			text = append(text, byte(slices.Index(atom.Class[:], true)))
		}
	}
	return string(text)
}

// CouldBe reports whether a name as it is written, perhaps with expressions, may expand to name.
func CouldBe(written, name string) bool {
	glob, err := ParseGlob(written)
	return err == nil && glob.Match(name)
}
