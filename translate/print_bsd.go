package translate

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
)

// A bsdPrinter is the sink that writes for BSD make.
type bsdPrinter struct {
	lineWriter
	Options
	lineStart int
}

func (p *bsdPrinter) startLine() { p.lineStart = len(p.text) }

func (p *bsdPrinter) comment(c Comment) {
	line := c.forMake() + "\n"
	p.text = slices.Insert(p.text, p.lineStart, []byte(line)...)
	p.lineStart += len(line)
}

func (p *bsdPrinter) undef(u Undef) { p.line(".undef ", u.Name) }

func (p *bsdPrinter) directive(d Directive) { p.line(d.String()) }

func (p *bsdPrinter) openLoop(loop Loop) { p.line(".for ", loop.Args) }

func (p *bsdPrinter) close(closer string) { p.line(closer) }

func (p *bsdPrinter) nextBranch(branch Branch) { p.directive(*branch.Directive) }

func (p *bsdPrinter) openBlock(first *Branch) {
	if first.Directive != nil {
		p.directive(*first.Directive)
		return
	}
	p.write(".if ")
	first.Location.write(&p.lineWriter, " || ", " && ", p.condition)
	p.line()
}

func (p *bsdPrinter) assign(a *Assign) {
	value := a.Value
	if a.layout != nil && p.Form == Verbatim {
		value = a.layout.verbatim
	} else if a.layout != nil {
		value = a.layout.folded
	}
	p.write(a.Name)
	if strings.HasSuffix(a.Name, "+") {
		p.write(" ") // Or WITH_C++ would append to WITH_C+.
	}
	p.write(a.Operator)
	if a.Style != Compact && p.Form != Fast && value != "" {
		p.write(" ")
	}
	p.line(value)
}

// patternBytes need no care in a condition.
var patternBytes = alphanumericsAnd("/.-+*?")

func (p *bsdPrinter) condition(pattern *Pattern) {
	text := pattern.Resolved(p.Resolve)
	ordinary := patternBytes.holdsAll(text)
	oneWord, physical := true, pattern.IsAbsolute()
	if p.Form == Readable || p.Form == Verbatim {
		oneWord = !ordinary && strings.ContainsAny(text, " \t\"'\\")
		physical = physical && p.Form == Readable && text != pattern.Resolved(nil)
	}
	if !ordinary {
		text = modifierPattern(text)
	}
	if pattern.Negated {
		p.write("!")
	}
	if physical {
		p.write("(")
		p.match("${.CURDIR", text, oneWord)
		p.match(" || ${.CURDIR:tA", text, oneWord)
		p.write(")")
	} else {
		p.match("${.CURDIR", text, oneWord)
	}
}

func (p *bsdPrinter) match(opening, pattern string, oneWord bool) {
	p.write(opening)
	if oneWord {
		p.write(":tW")
	}
	p.write(":M")
	p.write(pattern)
	p.write("}")
}

// :M counts parentheses and has no escape for them, so each of these has a
// mate that make removes again.
const (
	openParenthesis  = "${:U():C/.$//}"
	closeParenthesis = "${:U():C/^.//}"
)

// modifierPattern writes a pattern's text so that all of it reaches :M.
func modifierPattern(text string) string {
	var b strings.Builder
	for _, piece := range maketext.Split(text) {
		if piece.Expression {
			b.WriteString(piece.Text)
			continue
		}
		for i := 0; i < len(piece.Text); i++ {
			escaped := piece.Text[i] == '\\' && i+1 < len(piece.Text)
			if escaped {
				i++
			}
			switch c := piece.Text[i]; {
			case c == '(':
				b.WriteString(openParenthesis)
			case c == ')':
				b.WriteString(closeParenthesis)
			case c == '\\':
				b.WriteString(`[\]`)
			case escaped || strings.IndexByte(":#{}", c) >= 0:
				b.Write([]byte{'\\', c})
			default:
				b.WriteByte(c)
			}
		}
	}
	return b.String()
}
