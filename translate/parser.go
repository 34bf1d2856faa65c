package translate

import (
	"strings"

	"buildflagsd/internal/base/maketext"
)

// Parse reads one source; name is used in positions. Its error is an
// [ErrorList], and comes with as much of the tree as could be read.
func Parse(name, src string) ([]Node, error) { return parse(name, src, false) }

// Check returns the error that [Parse] would. It builds no tree, and so is
// many times faster on a large source.
func Check(name, src string) error {
	_, err := parse(name, src, true)
	return err
}

func parse(name, src string, discard bool) ([]Node, error) {
	text, err := Decode(name, src)
	if err != nil {
		return nil, err
	}
	var nodes []Node
	p := parser{scanner: newScanner(name, text), discard: discard, open: []frame{{body: &nodes}}}
	for p.at < len(text) && !p.gaveUp() {
		p.line()
	}
	p.failOpenAbove(0)
	if p.errors != nil {
		return nodes, p.errors.quoting(text)
	}
	return nodes, nil
}

type parser struct {
	scanner
	// discard keeps no node. The tree of the largest source takes seconds and
	// a gigabyte, and a refusal must not wait for it.
	discard bool
	open    []frame // The file, and then each construct that is open in it.

	lineStart  int
	indent     int // Of this line, in columns.
	afterBlank bool
	// The line's comments go here: before all else on it.
	lineBody  *[]Node
	lineIndex int

	// abandoned has the blocks that the indentation left without their brace.
	abandoned []Pos
	// unopened counts the locations without a block, whose } is no further fault.
	unopened int

	// No location's brace stands before this offset; it spares looking twice.
	noBraceBefore int
}

func (p *parser) gaveUp() bool { return len(p.errors) >= maxErrors || len(p.open) > maxNesting+1 }

func (p *parser) line() {
	if !p.discard {
		p.lineBody, p.lineIndex = p.top().body, len(*p.top().body)
	}
	start := p.at
	p.skipBlanks()
	p.lineStart = p.at
	p.followIndentation(p.text[start:p.at])
	blank := p.peek() == '\n'
	if blank && !p.afterBlank {
		p.addComment(p.position(p.at), "")
	}
	p.afterBlank = blank
	for p.peek() != '\n' && !p.gaveUp() {
		if f := p.top(); f.opener == "{" && p.at > p.lineStart && !p.sees("#}") {
			f.indented = true
		}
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
			p.push(frame{pos: p.position(p.at), opener: "{", body: p.top().body})
		case '}':
			if p.top().opener == "{" {
				p.open = p.open[:len(p.open)-1]
			}
		}
		p.at += size
	}
}

func (p *parser) comment() {
	pos := p.position(p.at)
	p.addComment(pos, strings.TrimRight(p.restOfLine(), " \t"))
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
			return p.assignment(&Assign{Pos: pos, Name: oneLine(name), Operator: operator})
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

// isForeignKeyword knows the words that begin lines of other makefiles, and would pass for knobs.
func isForeignKeyword(name string) bool {
	switch name {
	case "include", "sinclude", "export", "unexport", "override", "define", "endef", "undefine", "undef",
		"if", "ifdef", "ifndef", "ifeq", "ifneq", "elif", "else", "endif", "for", "endfor":
		return true
	}
	return false
}

func (p *parser) knob(pos Pos, name string, negated, firstOnLine bool) bool {
	switch {
	case negated:
		p.add(&Undef{Pos: pos, Name: name})
	case firstOnLine && name == "export":
		return p.failAt(pos, `"export" would be read as a knob`,
			"assign the variable on a line of its own, and then write .export and its name")
	case firstOnLine && isForeignKeyword(name):
		return p.failAt(pos, maketext.Excerpt(name)+" would be read as a knob",
			"BSD make's directives begin with a dot; for a variable of this name, write "+name+"=yes")
	case !p.discard:
		p.add(&Assign{Pos: pos, Name: name, Operator: "=", Value: "yes", Style: Knob})
	}
	return true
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
	a.Value = maketext.Unfold(written.folded)
	if a.Value != written.verbatim {
		a.layout = new(written)
	}
	if a.Operator == ":=" || a.Operator == "!=" {
		p.checkModifiers(a.Pos, a.Value)
	}
	p.add(a)
}
