package importer

import (
	"slices"
	"strings"

	"buildflagsd/internal/host/makeconf"
	"buildflagsd/translate"
)

// A construct is an open .if or .for.
//
// A chain of tests on the directory comes out flat, as blocks side by side, each of which excludes those before it:
//
//	.if ${.CURDIR:M*/www/firefox}        */www/firefox { ... }
//	.elif ${.CURDIR:M*/www/*}            */www/* & !*/www/firefox { ... }
type construct struct {
	line    int
	closers []string // The lines that will close what it became, outermost first.

	flatBlocks  int                 // How many branches have come out flat. It is 0 once one has not.
	noneMatched []translate.Pattern // These hold where none of those branches does.
}

// control converts an .if or .for, or a line that continues or ends one. Word has no dot.
func (c *makeConverter) control(line makeconf.Line, word, args string) {
	if opensConstruct(word) {
		c.open = append(c.open, construct{line: line.Number})
	} else if len(c.open) == 0 {
		c.refuse(line, "."+word+" belongs to nothing")
		return
	}
	c.checkSyntax(line.Number, word, args)

	var location, negation translate.Location
	if word == "if" || word == "elif" {
		location = locationFor(args, false)
		negation = locationFor(args, true)
	}
	top := c.innermost()
	canBeFlat := location != nil && len(negation) == 1 && !c.movesDirectory
	if canBeFlat && (word == "if" || top.flatBlocks > 0) {
		c.flatBranch(location, negation[0], line.Comment)
		return
	}
	flatBlocks := top.flatBlocks
	top.flatBlocks = 0
	if flatBlocks > 1 && strings.HasPrefix(word, "el") {
		c.leaveFlatChain(word, args, location, line.Comment)
	} else {
		c.nestedControl(word, args, location, line.Comment)
	}
}

func opensConstruct(word string) bool { return word == "for" || strings.HasPrefix(word, "if") }

func closerOf(word string) string {
	if word == "for" {
		return ".endfor"
	}
	return ".endif"
}

func directiveText(word, args string) string { return strings.TrimSpace("." + word + " " + args) }

// asOpener is directiveText with an .elif turned into an .if, which can stand alone.
func asOpener(word, args string) string {
	return strings.Replace(directiveText(word, args), ".elif", ".if", 1)
}

func (c *makeConverter) innermost() *construct { return &c.open[len(c.open)-1] }

// checkSyntax reports a condition or a loop that our parser would refuse.
func (c *makeConverter) checkSyntax(lineNumber int, word, args string) {
	if !opensConstruct(word) && !strings.HasPrefix(word, "elif") {
		return
	}
	if fault := faultIn(asOpener(word, args) + "\n" + closerOf(word)); fault != nil {
		c.report(lineNumber, fault.Message, fault.Hint)
	}
}

// flatBranch writes a branch as a block beside those of the earlier branches.
func (c *makeConverter) flatBranch(location translate.Location, negation []translate.Pattern, comment string) {
	top := c.innermost()
	if top.flatBlocks > 0 {
		c.endBlock()
	}
	c.beginBlock(excluding(location, top.noneMatched), comment)
	top.noneMatched = append(top.noneMatched, negation...)
	top.flatBlocks++
}

// leaveFlatChain puts the rest of a chain into a block for where no flat branch has matched.
// An .else in the last flat block would also take what the earlier ones have matched.
func (c *makeConverter) leaveFlatChain(word, args string, location translate.Location, comment string) {
	c.endBlock()
	c.beginBlock(translate.Location{c.innermost().noneMatched}, comment)
	switch {
	case location != nil:
		c.beginBlock(location, "")
	case word != "else":
		c.begin(asOpener(word, args), ".endif", "")
	}
}

// nestedControl keeps make's nesting. Location, unless it is nil, says the same as the line's condition.
func (c *makeConverter) nestedControl(word, args string, location translate.Location, comment string) {
	switch {
	case location != nil:
		if word == "elif" {
			c.nextBranch(".else", "")
		}
		c.beginBlock(location, comment)
	case opensConstruct(word):
		c.begin(directiveText(word, args), closerOf(word), comment)
	case word == "else":
		c.nextBranch(".else", comment)
	case strings.HasPrefix(word, "elif"):
		c.nextBranch(directiveText(word, args), comment)
	default:
		c.endConstruct(comment)
	}
}

func (c *makeConverter) begin(opener, closer, comment string) {
	c.commented(opener, comment)
	c.depth++
	top := c.innermost()
	top.closers = append(top.closers, closer)
}

func (c *makeConverter) beginBlock(location translate.Location, comment string) {
	c.begin(formatLocation(location)+" {", "}", comment)
}

func (c *makeConverter) nextBranch(text, comment string) {
	c.depth--
	c.commented(text, comment)
	c.depth++
}

func (c *makeConverter) endBlock() {
	c.depth--
	c.line("}")
	top := c.innermost()
	top.closers = top.closers[:len(top.closers)-1]
}

// endConstruct closes all that the innermost construct became. The comment goes on the last line.
func (c *makeConverter) endConstruct(comment string) {
	for i, closer := range slices.Backward(c.innermost().closers) {
		c.depth--
		if i == 0 {
			c.commented(closer, comment)
		} else {
			c.line(closer)
		}
	}
	c.open = c.open[:len(c.open)-1]
}
