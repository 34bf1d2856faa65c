package translate

import (
	"fmt"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
)

// startsLocation decides whether the name just scanned is a pattern, not a knob.
func (p *parser) startsLocation(name string) bool {
	if p.peek() == '}' {
		return false
	}
	probe := p.scanner
	probe.skipBlanks()
	if probe.sees("&|") {
		return true
	}
	if name[0] == '$' && p.at >= p.noBraceBefore {
		// An expression may well be a path, so it is no knob before a location.
		for !probe.sees("\n#={}") {
			probe.at += dollarLen(probe.rest())
		}
		p.noBraceBefore = probe.at
	}
	return probe.braceFollows()
}

// braceFollows looks past comments and line ends for an opening brace.
func (s scanner) braceFollows() bool {
	s.skipLines(func() { s.restOfLine() })
	return s.peek() == '{'
}

func (s *scanner) skipLines(skipComment func()) {
	for s.skipBlanks(); s.sees("\n#") && s.at < len(s.text); s.skipBlanks() {
		if !s.accept("\n") {
			skipComment()
		}
	}
}

// keep is append, for a parser that builds a tree.
func keep[Item Pattern | []Pattern](p *parser, list []Item, item Item) []Item {
	if p.discard {
		return list
	}
	return append(list, item)
}

func (p *parser) locationBlock(pos Pos) bool {
	start := p.at
	var location Location
	var all []Pattern
	for {
		var pattern Pattern
		if !p.pattern(&pattern) {
			return false
		}
		all = keep(p, all, pattern)
		operator := p.at
		if p.accept("&&") {
			return p.fail(operator, "&& in a location", "write a single &")
		}
		if p.accept("||") || p.accept("|") {
			location = keep(p, location, all)
			all = nil
		} else if !p.accept("&") {
			break
		}
		p.skipLines(p.comment)
		if p.sees("\n{}&|") {
			return p.fail(operator, "no pattern after "+p.text[operator:operator+1], "add the pattern, or remove the operator")
		}
	}
	if p.peek() != '{' && !p.braceFollows() {
		return p.failNoBlock(pos, p.text[start:p.at], p.text[min(p.lineStart, start):start])
	}
	p.skipLines(p.comment)
	p.at++
	p.openBlock("{", Branch{Pos: pos, Location: keep(p, location, all)})
	return true
}

var (
	braceExpansion = lazy.Regexp(`[^\s{]\{[^\s{}]*,[^\s{}]*$`)
	doubledSign    = lazy.Regexp(`\w\s*=[=+?:]\s+$`)
	swappedSign    = lazy.Regexp(`(\w+)\s*=([+?])\S*\s+$`)
	originName     = lazy.Regexp(`^([a-z][\w-]*)/([\w.-]+_(?:UN)?SET\w*)`)
	loneName       = lazy.Regexp(`^\w+\s+$`)
)

// failNoBlock explains text that is neither an assignment, a knob nor a location. It follows before on its line.
func (p *parser) failNoBlock(pos Pos, text, before string) bool {
	word := text
	if end := strings.IndexAny(text, " \t\n"); end > 0 {
		word = text[:end]
	}
	hint := "only one word follows A=; for several, put a space after the =, as in CFLAGS= -O2 -pipe"
	swapped, origin := swappedSign().FindStringSubmatch(before), originName().FindStringSubmatch(word)
	switch {
	case braceExpansion().MatchString(before + word):
		hint = "a location has no {a,b}; write each path out, with | between them"
	case swapped != nil:
		hint = "the sign stands before the =; write " + swapped[1] + swapped[2] + "= and then a space"
	case origin != nil && before == "":
		hint = "a port's own variables have _ for the /; write " + origin[1] + "_" + origin[2]
	case doubledSign().MatchString(before):
		hint = "the operators are =, +=, ?=, := and !=, and a space may follow one; to compare, write .if ${A} == x"
	case strings.HasPrefix(text, "-="):
		hint = "make has no -=; for an option write OPTIONS_UNSET+=, and for another word A:= ${A:Nword}"
	case loneName().MatchString(before) && word[0] != '*':
		hint = fmt.Sprintf("an operator is missing; write %s= or %[1]s+= before the value", strings.TrimSpace(before))
	case word == ";" || word == ",":
		hint = "drop the " + word + "; white space or a new line parts two statements"
	case strings.ContainsAny(text, "“”„‘’"):
		hint = `these are typographic quotes; write " or put a space after the =`
	case strings.ContainsAny(word, "/*") && strings.ContainsAny(word[:1], "/*!$%"):
		p.unopened++
		return p.failAt(pos, "location "+maketext.Excerpt(strings.TrimSpace(text))+" has no block",
			"follow it with { and }, or end the line with & or | to go on; for a value of several words, put a space after the =")
	case strings.HasSuffix(word, ":"):
		hint = "rules for make belong in a makefile; pull one in with .include"
	case word[0] == '"':
		hint = "a quoted value stands straight after an =, and is the whole value"
	}
	return p.failAt(pos, maketext.Excerpt(word)+" cannot be a variable name", hint)
}

// In bsda2 this happens to reach make as a second modifier.
var chainedModifier = lazy.Regexp(`[^\\]:[MN][*/]`)

// pattern scans one path, which may hold spaces, and the blanks after it.
func (p *parser) pattern(pattern *Pattern) bool {
	pattern.Pos = p.position(p.at)
	pattern.Negated = p.accept("!")
	p.skipBlanks()
	if p.sees("\n#{}&|!") {
		return p.fail(p.at, "a location is missing here",
			"write a path or pattern first, as in */www/firefox {; a location may break only after & or |")
	}
	var ok bool
	if pattern.Text, ok = p.patternText(); !ok {
		return false
	}
	for len(pattern.Text) > 1 && strings.HasSuffix(pattern.Text, "/") {
		pattern.Text = pattern.Text[:len(pattern.Text)-1]
	}
	if strings.Contains(pattern.Text, ":") && chainedModifier().MatchString(maketext.WithoutExpressions(pattern.Text)) {
		return p.failAt(pattern.Pos, "a modifier of make in a location", `write a & b for a:Mb, and a & !b for a:Nb; \: is a plain colon`)
	}
	if strings.Contains(pattern.Text, "[") && !maketext.HasExpression(pattern.Text) {
		if _, err := maketext.ParseGlob(pattern.Text); err != nil {
			return p.failAt(pattern.Pos, err.Error(), `finish the class, as in [0-9], or write \[ for a plain bracket`)
		}
	}
	return true
}

func (p *parser) patternText() (string, bool) {
	const ends = "\n#{}&|"
	var b strings.Builder
	secondPattern := -1
	for p.patternWord(&b) {
		gap := p.at
		p.skipBlanks()
		if p.sees(ends) {
			if secondPattern >= 0 && (p.sees("&|") || p.braceFollows()) {
				return "", p.fail(secondPattern, "two patterns with no operator between them",
					`join them with | or &; if the space is part of the path, put \ before it`)
			}
			return b.String(), true
		}
		if secondPattern < 0 && (p.sees("/*!$") || strings.HasPrefix(p.rest(), "%%")) {
			secondPattern = p.at
		}
		if spaces := p.text[gap:p.at]; strings.Trim(spaces, " \t") == "" {
			b.WriteString(spaces)
		} else {
			b.WriteByte(' ')
		}
	}
	return "", false
}

func (p *parser) patternWord(b *strings.Builder) bool {
	for !p.sees("\n#{}&|") && p.blankLen() == 0 {
		switch {
		case p.accept(`\$`), p.accept("$$"):
			b.WriteString("$$")
		case p.accept(`\/`):
			b.WriteByte('/')
		case p.peek() == '\\':
			if !p.escape(b) {
				return false
			}
		case maketext.StartsExpression(p.rest()):
			expression, ok := p.expression()
			if !ok {
				return false
			}
			b.WriteString(maketext.Unfold(expression))
		case p.peek() == '$' && !isShortVariable(p.rest()):
			if maketext.HasExpression(p.rest()[:min(2, len(p.rest()))]) {
				return p.fail(p.at, "make would read only one letter after this $",
					"write ${NAME} for a variable, or $$ for a plain dollar")
			}
			p.at++
			b.WriteString("$$")
		default:
			p.copyCharacter(b)
		}
	}
	return true
}
