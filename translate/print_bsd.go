package translate

import (
	"strings"

	"buildflagsd/internal/maketext"
)

type bsdPrinter struct {
	lineWriter
	Options
}

func (p *bsdPrinter) nodes(nodes []Node) {
	for _, node := range nodes {
		switch node := node.(type) {
		case *Comment:
			p.comment(node)
		case *Assign:
			p.assign(node)
		case *Undef:
			p.line(".undef ", node.Name)
		case *Directive:
			p.line(node.String())
		case *Loop:
			p.line(".for ", node.Args)
			p.nodes(node.Body)
			p.line(".endfor")
		case *Block:
			for _, branch := range node.Branches {
				if branch.Directive != nil {
					p.line(branch.Directive.String())
				} else {
					p.WriteString(".if ")
					branch.Location.write(&p.Buffer, " || ", " && ", p.condition)
					p.line()
				}
				p.nodes(branch.Body)
			}
			p.line(".endif")
		}
	}
}

func (p *bsdPrinter) assign(a *Assign) {
	value := a.Value
	if a.layout != nil && p.Form == Verbatim {
		value = a.layout.verbatim
	} else if a.layout != nil {
		value = a.layout.folded
	}
	before, after := "", ""
	if strings.HasSuffix(a.Name, "+") {
		before = " " // Or WITH_C++ would append to WITH_C+.
	}
	if a.Style != Compact && p.Form != Fast && value != "" {
		after = " "
	}
	p.line(a.Name, before, a.Operator, after, value)
}

func (p *bsdPrinter) condition(pattern Pattern) {
	text := pattern.Resolved(p.Resolve)
	oneWord, physical := true, pattern.IsAbsolute()
	if p.Form == Readable || p.Form == Verbatim {
		oneWord = strings.ContainsAny(text, " \t\"'\\")
		physical = physical && p.Form == Readable && text != pattern.Resolved(nil)
	}
	match, text := ":M", modifierPattern(text)
	if oneWord {
		match = ":tW:M"
	}
	if pattern.Negated {
		p.WriteByte('!')
	}
	if physical {
		p.write("(${.CURDIR", match, text, "} || ${.CURDIR:tA", match, text, "})")
	} else {
		p.write("${.CURDIR", match, text, "}")
	}
}

// :M counts parentheses and has no escape for them, so each of these has a
// mate that make removes again.
const (
	openParenthesis  = "${:U():C/.$//}"
	closeParenthesis = "${:U():C/^.//}"
)

// modifierPattern writes a pattern's text so that all of it reaches :M.
func modifierPattern(text string) string {
	if !strings.ContainsAny(text, `\:#{}()`) {
		return text
	}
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
