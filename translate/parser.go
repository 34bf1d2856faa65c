package translate

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
)

// maxNesting limits blocks, conditions and loops together.
const maxNesting = 100

// Parse reads one source; name is used in positions. Its error is an
// [ErrorList], and comes with as much of the tree as could be read.
func Parse(name, src string) ([]Node, error) {
	var tree treeBuilder
	err := parse(name, src, &tree)
	return tree.nodes, err
}

// Check returns the error that [Parse] would. It builds no tree, and so is
// many times faster on a large source.
func Check(name, src string) error { return parse(name, src, discard{}) }

func parse(name, src string, out sink) error {
	text, err := Decode(name, src)
	if err != nil {
		return err
	}
	p := parser{scanner: newScanner(name, text), out: out, open: []frame{{}}}
	for p.at < len(text) && !p.gaveUp() {
		p.line()
	}
	for _, f := range p.open[1:] {
		if !p.gaveUp() {
			p.failAt(f.pos, f.opener+" is not closed", "add the "+f.closer()+" that ends it")
		}
	}
	if p.errors != nil {
		return p.errors.sorted()
	}
	return nil
}

type parser struct {
	scanner
	out  sink
	open []frame // The file, and then each construct that is open in it.

	lineStart  int
	afterBlank bool

	// These are lent to the sink, and reused from one statement to the next.
	assign   Assign
	branch   Branch
	location Location

	// No location's brace stands before this offset; it spares looking twice.
	noBraceBefore int
}

type frame struct {
	pos     Pos
	opener  string // "{", ".if" or ".for".
	hasElse bool
	faulty  bool // The sink has not heard of it.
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

func (p *parser) gaveUp() bool { return len(p.errors) >= maxErrors || len(p.open) > maxNesting+1 }

func (p *parser) top() *frame { return &p.open[len(p.open)-1] }

func (p *parser) push(pos Pos, opener string) {
	if p.open = append(p.open, frame{}); len(p.open) == maxNesting+2 {
		p.failAt(pos, fmt.Sprintf("nesting deeper than %d", maxNesting), "flatten the blocks, or join their locations with &")
	}
	f := p.top()
	f.pos, f.opener = pos, opener
}

func (p *parser) pop() {
	switch f := p.top(); {
	case f.faulty:
	case f.opener == ".for":
		p.out.close(".endfor")
	default:
		p.out.close(".endif")
	}
	p.open = p.open[:len(p.open)-1]
}

func (p *parser) openBlock(pos Pos, opener string, location Location, directive *Directive) {
	b := &p.branch
	b.Pos, b.Location, b.Directive = pos, location, directive
	p.out.openBlock(b)
	p.push(pos, opener)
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
	for len(p.open) > i {
		p.pop()
	}
}

func (p *parser) line() {
	p.out.startLine()
	p.skipBlanks()
	p.lineStart = p.at
	blank := p.peek() == '\n'
	if blank && !p.afterBlank {
		p.out.comment(Comment{Pos: p.position(p.at)})
	}
	p.afterBlank = blank
	for p.peek() != '\n' && !p.gaveUp() {
		if !p.statement() {
			p.skipBadLine()
		}
		p.skipBlanks()
	}
	p.accept("\n")
}

// skipBadLine still counts braces, so that one fault gives one error.
func (p *parser) skipBadLine() {
	for !p.sees("\n#") && !p.gaveUp() {
		size := 1
		switch p.peek() {
		case '\\':
			size = min(2, len(p.rest()))
		case '$':
			size = dollarLen(p.rest())
		case '{':
			p.push(p.position(p.at), "{")
			p.top().faulty = true
		case '}':
			if p.top().opener == "{" {
				p.pop()
			}
		}
		p.at += size
	}
}

func (p *parser) comment() {
	pos := p.position(p.at)
	p.out.comment(Comment{Pos: pos, Text: strings.TrimRight(p.restOfLine(), " \t")})
}

func (p *parser) statement() bool {
	start, pos := p.at, p.position(p.at)
	switch p.peek() {
	case '#':
		p.comment()
		return true
	case '}':
		p.at++
		p.close(pos, "{")
		return true
	case '.':
		return p.directive(pos)
	}
	negated := p.accept("!")
	if name := p.name(); name != "" {
		if operator := p.operator(); operator != "" {
			if negated {
				return p.failAt(pos, "! before an assignment", "write !"+name+" alone to undefine it, or drop the !")
			}
			return p.assignment(p.newAssign(pos, oneLine(name), operator))
		}
		if p.atWordEnd() && !p.startsLocation(name) {
			return p.knob(pos, oneLine(name), negated, start == p.lineStart)
		}
	}
	p.at = start
	return p.locationBlock(pos)
}

func oneLine(name string) string {
	if strings.IndexByte(name, '$') < 0 { // Only an expression can hold a # or a line break.
		return name
	}
	return escapeHashes(maketext.Unfold(name))
}

// foreignKeywords begin lines of other makefiles, which would pass for knobs.
var foreignKeywords = []string{
	"include", "sinclude", "export", "unexport", "override", "define", "endef", "undefine", "undef",
	"if", "ifdef", "ifndef", "ifeq", "ifneq", "elif", "else", "endif", "for", "endfor",
}

func (p *parser) knob(pos Pos, name string, negated, firstOnLine bool) bool {
	switch {
	case negated:
		p.out.undef(Undef{Pos: pos, Name: name})
	case firstOnLine && slices.Contains(foreignKeywords, name):
		return p.failAt(pos, excerpt(name)+" would be read as a knob", "BSD make's directives begin with a dot; for a variable of this name, write "+name+"=yes")
	default:
		a := p.newAssign(pos, name, "=")
		a.Value, a.Style = "yes", Knob
		p.out.assign(a)
	}
	return true
}

func (p *parser) newAssign(pos Pos, name, operator string) *Assign {
	p.assign = Assign{}
	a := &p.assign
	a.Pos, a.Name, a.Operator = pos, name, operator
	return a
}

func (p *parser) assignment(a *Assign) bool {
	kind := lineText
	if !p.skipBlanks() {
		a.Style, kind = Compact, wordText
	}
	start := p.at
	if p.peek() != '"' {
		return p.value(a, kind)
	}
	text, ok := p.quotedValue()
	p.addAssign(a, layout{folded: text, verbatim: p.text[start:p.at]})
	return ok
}

func (p *parser) value(a *Assign, kind textKind) bool {
	text, ok := p.makeText(kind)
	p.addAssign(a, layout{folded: text, verbatim: text})
	return ok
}

func (p *parser) addAssign(a *Assign, written layout) {
	if a.Value = maketext.Unfold(written.folded); a.Value != written.verbatim {
		a.layout = new(written)
	}
	if a.Operator == ":=" || a.Operator == "!=" {
		p.checkModifiers(a.Pos, a.Value)
	}
	p.out.assign(a)
}
