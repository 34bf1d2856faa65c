package translate

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
)

var (
	conditionals = []string{"if", "ifdef", "ifndef", "ifmake", "ifnmake"}
	exports      = []string{"export", "export-all", "export-env", "export-literal", "unexport", "unexport-env"}
	bareWords    = []string{"else", "endif", "endfor", "break"}

	// Commands would follow these targets, and be read as knobs.
	commandTargets = []string{"BEGIN", "END", "ERROR", "INTERRUPT", "DEFAULT", "STALE"}

	specialTarget = lazy.Regexp(`^[A-Z_]+(\.\w+)?$`)
	includeArgs   = lazy.Regexp(`^("[^"]+"|<[^>]+>)$`)
	loopArgs      = lazy.Regexp(`^((?:[^\s$]+\s+)+?)in(?:\s+(.*))?$`)
)

// IsInclude reports whether d reads another makefile.
func (d *Directive) IsInclude() bool { return maketext.IsInclude(d.Name) }

// IsMessage reports whether d is ".info", ".warning" or ".error".
func (d *Directive) IsMessage() bool { return maketext.IsMessage(d.Name) }

func isConditional(name string) bool {
	return slices.Contains(conditionals, strings.TrimPrefix(name, "el"))
}

func isDirective(name string) bool {
	return name == "for" || name == "undef" || isConditional(name) || maketext.IsInclude(name) ||
		maketext.IsMessage(name) || slices.Contains(exports, name) || slices.Contains(bareWords, name)
}

// directive parses what begins with a dot.
func (p *parser) directive(pos Pos) bool {
	start := p.at
	p.at++
	p.skipBlanks()
	word := p.at
	for p.sees("abcdefghijklmnopqrstuvwxyz-") {
		p.at++
	}
	d := &Directive{Pos: pos, Name: p.text[word:p.at]}
	if !isDirective(d.Name) || !p.atWordEnd() && !p.sees(`(!"<$`) {
		p.at = start + 1
		return p.dottedName(pos)
	}
	kind := lineText
	if d.IsMessage() && start == p.lineStart {
		kind = messageText
	}
	ok := p.arguments(d, kind)
	if ok {
		p.checkArguments(d)
	}
	p.place(d)
	return ok
}

func (p *parser) arguments(d *Directive, kind textKind) bool {
	p.skipBlanks()
	text, ok := p.makeText(kind)
	d.Args = maketext.Unfold(text)
	return ok
}

// dottedName parses an assignment to one of make's own variables, or a special target.
func (p *parser) dottedName(pos Pos) bool {
	name := oneLine(p.name())
	if operator := p.operator(); name != "" && operator != "" && !isDirective(name) {
		p.skipBlanks()
		return p.value(&Assign{Pos: pos, Name: "." + name, Operator: operator}, lineText)
	}
	p.skipBlanks()
	if !specialTarget().MatchString(name) || !p.accept(":") {
		return p.failAt(pos, maketext.Excerpt("."+name)+" is not a directive of BSD make",
			"check its spelling; a location cannot begin with a dot, and rules belong in a makefile")
	}
	d := &Directive{Pos: pos, Name: name + ":"}
	if !p.arguments(d, lineText) {
		return false
	}
	if d.Args == "" && slices.Contains(commandTargets, name) {
		return p.failAt(pos, "a rule for make", "rules belong in a makefile; pull one in with .include")
	}
	p.add(d)
	return true
}

// checkArguments refuses what make would choke on.
func (p *parser) checkArguments(d *Directive) {
	fail := func(message, hint string) { p.failAt(d.Pos, "."+d.Name+" "+message, hint) }
	p.checkModifiers(d.Pos, d.Args)
	switch {
	case isConditional(d.Name):
		if _, err := maketext.ParseCondition(d.Args); err != nil {
			fail("has a malformed condition: "+err.Error(), `write it as for make, such as defined(A) && ${B} == "x"`)
		}
	case d.IsInclude():
		if !includeArgs().MatchString(maketext.WithoutExpressions(d.Args)) {
			fail("needs one file name in quotes", `write .`+d.Name+` "file" or <file>`)
		}
	case d.Name == "for":
		parts := loopArgs().FindStringSubmatch(d.Args)
		if parts == nil || strings.Fields(parts[1])[0] == "in" {
			fail("needs variables, then in, then words", "write .for port in www/a www/b")
		} else if !strings.ContainsAny(parts[2], `$"'\`) && len(strings.Fields(parts[2]))%len(strings.Fields(parts[1])) != 0 {
			fail("has words left over", "give the same number of words for each variable")
		}
	case slices.Contains(bareWords, d.Name) || d.Name == "unexport-env":
		if d.Args != "" {
			fail("takes no arguments", "move them to the next line, or put # before them; for a further condition write .elif")
		}
	case d.Args == "" && (d.Name == "undef" || d.IsMessage()):
		fail("needs an argument", "add it on the same line")
	}
}

// checkModifiers is for text that make expands as it reads the cache.
func (p *parser) checkModifiers(pos Pos, text string) {
	if modifier := maketext.UnknownModifier(text); modifier != "" {
		p.failAt(pos, "make has no modifier "+maketext.Excerpt(modifier), "check its spelling and case; a pattern is matched with :M")
	}
}

// place puts a directive into the tree, even a faulty one, to keep the nesting right.
func (p *parser) place(d *Directive) {
	switch {
	case slices.Contains(conditionals, d.Name):
		p.openBlock(".if", Branch{Pos: d.Pos, Directive: d})
	case d.Name == "else" || isConditional(d.Name):
		p.addBranch(d)
	case d.Name == "endif":
		p.close(d.Pos, ".if")
	case d.Name == "for":
		loop := &Loop{Pos: d.Pos, Args: d.Args}
		p.add(loop)
		p.push(frame{pos: d.Pos, opener: ".for", body: &loop.Body})
	case d.Name == "endfor":
		p.close(d.Pos, ".for")
	case d.Name == "break" && !slices.ContainsFunc(p.open, func(f frame) bool { return f.opener == ".for" }):
		p.failAt(d.Pos, ".break outside a .for", "remove it")
	default:
		p.add(d)
	}
}

func (p *parser) addBranch(d *Directive) {
	f := p.top()
	if f.opener != "{" && f.opener != ".if" {
		p.failAt(d.Pos, "."+d.Name+" has no .if or block to belong to", "put it inside one, and outside any .for in that")
		return
	}
	if f.hasElse {
		p.failAt(d.Pos, "."+d.Name+" after .else", "an .else is the last branch; close it first")
	}
	f.hasElse = d.Name == "else"
	if f.block != nil {
		branch := &Branch{Pos: d.Pos, Directive: d}
		f.block.Branches = append(f.block.Branches, branch)
		f.body = &branch.Body
	}
}
