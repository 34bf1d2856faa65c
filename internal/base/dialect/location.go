package dialect

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
)

// Neither make can match a pattern against a path with spaces, but both can
// find a substring. No directory holds two slashes in a row, so these marks
// around it anchor one.
const (
	startMark = "//@"
	endMark   = "@//"
)

// globsPerShell keeps a command within dmake's longest line.
const globsPerShell = 200

// A Pattern is a resolved path of a location.
type Pattern struct {
	Text    string
	Negated bool
}

// Location returns the condition that all the patterns of any one alternative match.
func (p *Printer) Location(location [][]Pattern) string {
	var alternatives []string
	for _, patterns := range location {
		var all []string
		for _, pattern := range patterns {
			condition := p.pattern(pattern.Text)
			if pattern.Negated {
				condition = p.not(condition)
			}
			all = append(all, condition)
		}
		alternatives = append(alternatives, p.combine("and", all))
	}
	return p.combine("or", alternatives)
}

func (p *Printer) pattern(text string) string {
	if maketext.HasExpression(text) {
		return p.variablePattern(text)
	}
	glob, _ := maketext.ParseGlob(text) // The parser has checked it.
	middle, start, end := glob, startMark, endMark
	if middle[0].Star {
		middle, start = middle[1:], ""
	}
	if len(middle) == 0 {
		return p.equal("1", "1")
	}
	if middle[len(middle)-1].Star {
		middle, end = middle[:len(middle)-1], ""
	}
	literal, isLiteral := middle.Literal()
	part := start + literal + end
	switch {
	case !isLiteral || strings.TrimSpace(part) != part || strings.Contains(literal, `\`):
		return p.shellPattern(glob)
	case start == "" && end == "":
		return p.contains("$("+p.directory()+")", p.operand(p.literal(part)))
	}
	return p.contains("$("+p.variable("dir")+")", p.operand(p.literal(part)))
}

var literalEscaper = strings.NewReplacer("$", "$$", "#", `\#`)

// literal returns the make text that expands to s.
func (p *Printer) literal(s string) string { return p.respell(literalEscaper.Replace(s), nil) }

// shellPattern starts one shell for all such patterns, when the first is reached.
func (p *Printer) shellPattern(glob maketext.Glob) string {
	number, batch := len(p.globs), len(p.globs)/globsPerShell
	p.globs = append(p.globs, glob)
	hits := p.variable(fmt.Sprint("hits", batch))
	p.branch(true, p.not(p.defined(hits)))
	p.line(hits, " := @$(shell $(", p.variable(fmt.Sprint("script", batch)), "))")
	p.end()
	return p.contains("$("+hits+")", fmt.Sprintf("@%d@", number))
}

func (p *Printer) defineGlobScripts() {
	for start := 0; start < len(p.globs); start += globsPerShell {
		script := p.shellDirectory()
		for i, glob := range p.globs[start:min(start+globsPerShell, len(p.globs))] {
			script += p.literal(fmt.Sprintf(" case $d in %s) echo @%d@;; esac;", shellGlob(glob), start+i))
		}
		p.line(p.variable(fmt.Sprint("script", start/globsPerShell)), " = ", script)
	}
}

// variablePattern needs a shell of its own, since the variable may change, and may hold wildcards.
func (p *Printer) variablePattern(text string) string {
	script, pattern := p.shellDirectory(), ""
	for i, piece := range maketext.Split(text) {
		if piece.Expression {
			script += fmt.Sprintf(" v%d=%s;", i, p.quote(p.replace(p.respell(piece.Text, nil), "[^", "[!")))
			pattern += fmt.Sprintf("${v%d}", i)
		} else if glob, err := maketext.ParseGlob(piece.Text); err == nil {
			pattern += shellGlob(glob)
		} else {
			p.Unsupported("a variable inside []", "write the class out")
		}
	}
	return "$(shell " + p.helper(script+p.literal(" case $d in "+pattern+") echo yes;; esac")) + ")"
}

// quote returns an operand's value as a word for sh.
func (p *Printer) quote(operand string) string {
	return "'" + p.replace(operand, "'", `'"'"'`) + "'"
}

func shellGlob(glob maketext.Glob) string {
	var b strings.Builder
	for _, atom := range glob {
		switch {
		case atom.Star:
			b.WriteByte('*')
		case atom.IsLiteral():
			b.WriteString(shellByte(atom.Byte))
		case !slices.Contains(atom.Class[:], false):
			b.WriteByte('?')
		default:
			// No class lists the NUL byte, so one that has it is negated.
			negated := atom.Class[0]
			b.WriteByte('[')
			if negated {
				b.WriteByte('!')
			}
			for c, member := range atom.Class {
				if member != negated {
					b.WriteString(shellByte(byte(c)))
				}
			}
			b.WriteByte(']')
		}
	}
	return b.String()
}

func shellByte(c byte) string {
	s := string([]byte{c})
	switch {
	case c == '-':
		return "'-'"
	case c >= 0x80:
		return s
	}
	return maketext.ShellWord(s)
}
