package translate

import (
	"fmt"
	"hash/crc32"
	"strconv"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
)

// A Dialect is a make to print for.
type Dialect int

// The dialects.
const (
	BSD Dialect = iota
	GNU
	Dmake
)

var dialectNames = []string{BSD: "bmake", GNU: "gnu", Dmake: "dmake"}

func (d Dialect) String() string { return dialectNames[d] }

// ParseDialect returns the dialect called bmake, gnu or dmake.
func ParseDialect(name string) (Dialect, error) {
	for d, known := range dialectNames {
		if name == known {
			return Dialect(d), nil
		}
	}
	return BSD, fmt.Errorf("%q is not one of %q", name, dialectNames)
}

// A syntax is what differs between GNU make and dmake. A condition is text
// that expands to nothing if it is false. An operand is text that is safe as
// a function's argument.
type syntax interface {
	// directory names the variable that holds it.
	directory() string
	// plain escapes text that has no expression, or reports that it cannot.
	plain(text string) (string, bool)

	join(function string, conditions []string) string // "and" or "or".
	not(condition string) string
	defined(name string) string
	equal(left, right string) string
	contains(whole, part string) string
	// replace takes plain text with no comma, space or parenthesis for old and new.
	replace(operand, old, new string) string
	// shellDirectory returns commands that put the directory into $d.
	shellDirectory() string

	// These write lines.
	branch(first bool, condition string) // "" for the else branch.
	end()
	assign(a *Assign, name, value string)
	undef(name string)
	freeze(helper, reference string)
	directive(d *Directive) bool
	prologue()
}

// A dialectPrinter walks the tree for either of the other makes.
type dialectPrinter struct {
	lineWriter
	syntax
	Options
	errors ErrorList
	at     Pos // Of the node being printed.

	id      string // Keeps the helper variables of two files apart.
	helpers int
	globs   []maketext.Glob // Those that need a shell.
	flow    valueFlow
	names   []string // Of the variables met, some more than once.
}

func printDialect(nodes []Node, options Options) ([]byte, error) {
	p := &dialectPrinter{Options: options, id: fmt.Sprintf("%08x", crc32.ChecksumIEEE(printBSD(nodes, Options{Form: Fast}))), flow: newValueFlow(nodes)}
	if p.syntax = (&gnu{dialectPrinter: p}); options.Dialect == Dmake {
		p.syntax = &dmake{dialectPrinter: p}
	}
	p.nodes(nodes, true)
	if p.errors != nil {
		return nil, p.errors
	}

	// What must come first is known only now.
	body := string(p.text)
	p.text = nil
	p.line("# Translated from buildflags.conf for the ", options.Dialect.String(), " dialect.")
	p.branch(true, p.not(p.defined(p.variable("done"))))
	p.line(p.variable("done"), " = yes")
	p.line(p.variable("dir"), " = ", startMark, "$(", p.directory(), ")", endMark)
	p.prologue()
	p.defineGlobScripts()
	p.write(body)
	p.end()
	return p.text, nil
}

// variable names a helper. With a dot in its name, no make exports it.
func (p *dialectPrinter) variable(name string) string { return "bf." + p.id + "." + name }

func (p *dialectPrinter) newHelper() string {
	p.helpers++
	return p.variable(strconv.Itoa(p.helpers))
}

// helper defines a variable, and returns the reference to it.
func (p *dialectPrinter) helper(text string) string {
	name := p.newHelper()
	p.line(name, " = ", text)
	return "$(" + name + ")"
}

var safeOperand = lazy.Regexp(`^([\w/.@+-]|\$\([\w.]+\))*$`)

func (p *dialectPrinter) operand(text string) string {
	if safeOperand().MatchString(text) {
		return text
	}
	return p.helper(text)
}

func (p *dialectPrinter) unsupported(what, hint string) {
	if len(p.errors) < maxErrors {
		p.errors = append(p.errors, &Error{Pos: p.at, Message: what + " has no equivalent in the " + p.Dialect.String() + " dialect", Hint: hint})
	}
}

const keepForBSD = "keep it in a source that only BSD make's translation reads"

func (p *dialectPrinter) nodes(nodes []Node, everywhere bool) {
	for _, node := range nodes {
		p.at = node.Position()
		switch node := node.(type) {
		case *Comment:
			p.line(node.forMake())
		case *Assign:
			p.assignment(node)
			p.flow.record(node, everywhere)
		case *Undef, *Directive:
			names := Undefines(node)
			for _, name := range names {
				p.undef(p.name(name))
			}
			if d, ok := node.(*Directive); ok && names == nil && !p.directive(d) {
				p.unsupported(excerpt(d.String()), keepForBSD)
			}
		case *Loop:
			p.unsupported(".for", "write its body out once for each word")
		case *Block:
			p.block(node)
		}
	}
}

func (p *dialectPrinter) block(block *Block) {
	// A condition may define helpers, which cannot stand between two branches.
	conditions := make([]string, len(block.Branches))
	for i, branch := range block.Branches {
		p.at = branch.Pos
		conditions[i] = p.branchCondition(branch)
	}
	for i, branch := range block.Branches {
		p.branch(i == 0, conditions[i])
		p.nodes(branch.Body, false)
	}
	p.end()
}
