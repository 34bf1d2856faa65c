package translate

import (
	"fmt"
	"slices"
)

// maxNesting limits blocks, conditions and loops together.
const maxNesting = 100

type frame struct {
	pos     Pos
	opener  string // "{", ".if" or ".for".
	hasElse bool
	block   *Block  // Nil for a loop, and for a block that is not kept.
	body    *[]Node // Where its statements go.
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
	if p.open = append(p.open, f); len(p.open) == maxNesting+2 {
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
	if i == 0 {
		p.failAt(pos, closer+" has no "+opener+" to close", "remove it, or add the missing "+opener)
		return
	}
	if inner := p.top(); i < len(p.open)-1 {
		p.failAt(pos, fmt.Sprintf("%s comes while the %s at %s is open", closer, inner.opener, inner.pos), "put its "+inner.closer()+" first")
	}
	p.open = p.open[:i]
}
