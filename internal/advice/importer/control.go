package importer

import (
	"slices"
	"strings"

	"buildflagsd/internal/host/makeconf"
	"buildflagsd/translate"
)

// A construct is an open .if or .for, and the lines that will close what it became.
type construct struct {
	line    int
	closers []string
	// While a chain of branches comes out flat, passed says that none of them has matched.
	passed []translate.Pattern
	flat   int // The branches written so.
}

func (c *makeConverter) control(line makeconf.Line, word, args string) {
	opens := word == "for" || strings.HasPrefix(word, "if")
	if opens {
		c.open = append(c.open, construct{line: line.Number})
	} else if len(c.open) == 0 {
		c.refuse(line, "."+word+" belongs to nothing")
		return
	}
	top := &c.open[len(c.open)-1]
	begin := func(text, closer string) {
		c.commented(text, line.Comment)
		c.depth++
		top.closers = append(top.closers, closer)
	}
	carryOn := func(text, comment string) {
		c.depth--
		c.commented(text, comment)
		c.depth++
	}
	written := strings.TrimSpace("." + word + " " + args)
	closer := ".endif"
	if word == "for" {
		closer = ".endfor"
	}
	if opens || strings.HasPrefix(word, "elif") {
		if fault := faultIn(strings.Replace(written, ".elif", ".if", 1) + "\n" + closer); fault != nil {
			c.report(line.Number, fault.Message, fault.Hint)
		}
	}
	var location, negation translate.Location
	if word == "if" || word == "elif" {
		location, negation = locationFor(args, false), locationFor(args, true)
	}
	isFlat := len(negation) == 1 && location != nil && !c.movesDirectory && (opens || top.flat > 0)
	if isFlat {
		if !opens {
			c.endBlock(top)
		}
		begin(spell(excluding(location, top.passed))+" {", "}")
		top.passed, top.flat = append(top.passed, negation[0]...), top.flat+1
		return
	}
	// An .else in the last flat block would also take what the earlier ones have matched.
	leavesFlat := top.flat > 1 && strings.HasPrefix(word, "el")
	if top.flat = 0; leavesFlat {
		c.endBlock(top)
		begin(spell(translate.Location{top.passed})+" {", "}")
		line.Comment = ""
		if word == "else" {
			return
		}
		word, written, opens = "if", strings.Replace(written, ".elif", ".if", 1), true
	}
	switch {
	case location != nil:
		if word == "elif" {
			carryOn(".else", "")
		}
		begin(spell(location)+" {", "}")
	case opens:
		begin(written, closer)
	case word == "else":
		carryOn(".else", line.Comment)
	case strings.HasPrefix(word, "elif"):
		carryOn(written, line.Comment)
	default:
		for i, closer := range slices.Backward(top.closers) {
			if c.depth--; i == 0 {
				c.commented(closer, line.Comment)
			} else {
				c.line(closer)
			}
		}
		c.open = c.open[:len(c.open)-1]
	}
}

func (c *makeConverter) endBlock(top *construct) {
	c.depth--
	c.line("}")
	top.closers = top.closers[:len(top.closers)-1]
}
