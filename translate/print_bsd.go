package translate

import (
	"strings"

	"buildflagsd/internal/base/maketext"
)

type bsdPrinter struct {
	Options
	text []byte
}

func (p *bsdPrinter) write(text string) { p.text = append(p.text, text...) }

func (p *bsdPrinter) line(parts ...string) { p.write(strings.Join(parts, "") + "\n") }

func printBSD(nodes []Node, options Options) []byte {
	p := bsdPrinter{Options: options}
	p.nodes(nodes)
	return p.text
}

func (p *bsdPrinter) nodes(nodes []Node) {
	for _, node := range nodes {
		switch node := node.(type) {
		case *Comment:
			p.line(node.forMake())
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
				p.branch(branch)
			}
			p.line(".endif")
		}
	}
}

func (p *bsdPrinter) branch(branch *Branch) {
	if branch.Directive != nil {
		p.line(branch.Directive.String())
	} else {
		p.line(".if ", branch.Location.join(" || ", " && ", p.condition))
	}
	p.nodes(branch.Body)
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

func (p *bsdPrinter) condition(pattern Pattern) string {
	text := pattern.Resolved(p.Resolve)
	oneWord, physical := true, pattern.IsAbsolute()
	if p.Form == Readable || p.Form == Verbatim {
		oneWord = strings.ContainsAny(text, " \t\"'\\")
		physical = physical && p.Form == Readable && text != pattern.Resolved(nil)
	}
	modifiers := ":M" + modifierPattern(text)
	if oneWord {
		modifiers = ":tW" + modifiers
	}
	condition := "${.CURDIR" + modifiers + "}"
	if physical {
		condition = "(" + condition + " || ${.CURDIR:tA" + modifiers + "})"
	}
	if pattern.Negated {
		return "!" + condition
	}
	return condition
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
