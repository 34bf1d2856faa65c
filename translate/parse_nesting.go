package translate

import (
	"fmt"
	"slices"
	"strings"
)

// maxNesting limits blocks, conditions and loops together.
const maxNesting = 100

type frame struct {
	pos      Pos
	opener   string // "{", ".if" or ".for".
	hasElse  bool
	indent   int     // That of its first line.
	indented bool    // Its body has shown that it stands further in, or on that line.
	left     bool    // The indentation has left it.
	block    *Block  // Nil for a loop, and for a block that is not kept.
	body     *[]Node // Where its statements go.
}

func (f frame) closer() string {
	switch f.opener {
	case "{":
		return "}"
	case ".if":
		return ".endif"
	}
	return ".endfor"
}

func (p *parser) top() *frame { return &p.open[len(p.open)-1] }

func (p *parser) add(node Node) {
	if !p.discard {
		*p.top().body = append(*p.top().body, node)
	}
}

func (p *parser) addComment(pos Pos, text string) {
	if !p.discard {
		*p.lineBody = slices.Insert(*p.lineBody, p.lineIndex, Node(&Comment{Pos: pos, Text: text}))
		p.lineIndex++
	}
}

func (p *parser) push(f frame) {
	f.indent = p.indent
	p.open = append(p.open, f)
	if len(p.open) == maxNesting+2 {
		p.failAt(f.pos, fmt.Sprintf("nesting deeper than %d", maxNesting), "flatten the blocks, or join their locations with &")
	}
}

func (p *parser) openBlock(opener string, first Branch) {
	f := frame{pos: first.Pos, opener: opener}
	if !p.discard {
		f.block = &Block{Branches: []*Branch{new(first)}}
		f.body = &f.block.Branches[0].Body
		p.add(f.block)
	}
	p.push(f)
}

// close ends the innermost construct, which must have begun with opener.
func (p *parser) close(pos Pos, opener string) {
	closer := frame{opener: opener}.closer()
	i := len(p.open) - 1
	for i > 0 && p.open[i].opener != opener {
		i--
	}
	if i == 0 && opener == "{" && p.unopened > 0 {
		p.unopened--
		return
	} else if i == 0 {
		p.failAt(pos, closer+" has no "+opener+" to close", "remove it, or add the missing "+opener)
		return
	}
	if inner := p.top(); inner.opener == "{" && opener != "{" {
		p.failOpenAbove(i)
	} else if i < len(p.open)-1 {
		p.failAt(pos, fmt.Sprintf("%s comes while the %s at %s is open", closer, inner.opener, inner.pos),
			"put its "+inner.closer()+" first")
	}
	p.open = p.open[:i]
}

// followIndentation notes a block that a line has left without closing it. That
// matters only if a brace turns out to be missing: each } after the lost one has
// then closed the wrong block, and the one that is left open is not the culprit.
func (p *parser) followIndentation(blanks string) {
	p.indent = len(blanks) + 7*strings.Count(blanks, "\t")
	f := p.top()
	if f.opener != "{" || p.sees("\n#.") { // Directives often stand at the margin.
		return
	}
	switch closesIt := p.peek() == '}' && p.indent == f.indent; {
	case closesIt && f.left: // It was only untidy.
		p.abandoned = slices.DeleteFunc(p.abandoned, func(pos Pos) bool { return pos == f.pos })
	case p.indent > f.indent:
		f.indented = true
	case !closesIt && !f.left && (f.indented || p.indent < f.indent) && len(p.abandoned) < maxErrors:
		f.left = true
		p.abandoned = append(p.abandoned, f.pos)
	}
}

// failOpenAbove reports all that is open inside the frame at index outer.
func (p *parser) failOpenAbove(outer int) {
	for _, f := range p.open[outer+1:] {
		if p.gaveUp() {
			return
		}
		i := slices.IndexFunc(p.abandoned, func(pos Pos) bool { return pos.Line >= f.pos.Line })
		if f.opener == "{" && i >= 0 {
			f.pos = p.abandoned[i]
			p.abandoned = slices.Delete(p.abandoned, i, i+1)
		}
		p.failAt(f.pos, f.opener+" is not closed", "add the "+f.closer()+" that ends it")
	}
}
