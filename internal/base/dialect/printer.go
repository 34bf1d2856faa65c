// Package dialect says in GNU make's or dmake's words what BSD make's statements say.
//
// It knows no tree. Its caller walks one, and calls a Printer for each statement.
package dialect

import (
	"strconv"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
)

// Config describes one translation.
type Config struct {
	Dmake bool   // Else GNU make.
	ID    string // Keeps the helper variables of two files apart.
	// Assigned has a name for each assignment to come, and Undefined for each .undef.
	Assigned, Undefined []string
	// Unsupported hears of what the dialect cannot say. The text is then of no use.
	Unsupported func(what, hint string)
}

// An Assign is a BSD make assignment.
type Assign struct{ Name, Operator, Value string }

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
	assign(a Assign, name, value string)
	undef(name string)
	freeze(helper, reference string)
	directive(name, args string) bool
	prologue()
}

// A Printer collects the text for one of the two makes.
type Printer struct {
	Config
	syntax
	text []byte

	depth   int // Of the open blocks.
	helpers int
	globs   []maketext.Glob // Those that need a shell.
	flow    valueFlow
	names   []string // Of the variables met, some more than once.
}

// New returns a Printer that has printed nothing.
func New(config Config) *Printer {
	p := &Printer{Config: config, flow: newValueFlow(config)}
	p.syntax = &gnu{Printer: p}
	if config.Dmake {
		p.syntax = &dmake{Printer: p}
	}
	return p
}

// Finish returns the whole text, after what must come first and is known only now.
func (p *Printer) Finish() []byte {
	body := p.text
	p.text = nil
	p.branch(true, p.not(p.defined(p.variable("done"))))
	p.line(p.variable("done"), " = yes")
	p.line(p.variable("dir"), " = ", startMark, "$(", p.directory(), ")", endMark)
	p.prologue()
	p.defineGlobScripts()
	p.text = append(p.text, body...)
	p.end()
	return p.text
}

// Comment prints a line as it is.
func (p *Printer) Comment(text string) { p.line(text) }

// Undef prints the end of a variable.
func (p *Printer) Undef(name string) { p.undef(p.name(name)) }

const keepForBSD = "keep it in a source that only BSD make's translation reads"

// Directive prints one that neither opens nor closes anything.
func (p *Printer) Directive(name, args string) {
	if name == "undef" {
		for variable := range strings.FieldsSeq(args) {
			p.Undef(variable)
		}
	} else if !p.directive(name, args) {
		p.Unsupported(maketext.Excerpt(strings.TrimSpace("."+name+" "+args)), keepForBSD)
	}
}

// Block prints branches, and calls body for the content of each. Their
// conditions are made beforehand, since those may define helpers, which
// cannot stand between two branches.
func (p *Printer) Block(conditions []string, body func(branch int)) {
	p.depth++
	for i, condition := range conditions {
		p.branch(i == 0, condition)
		body(i)
	}
	p.end()
	p.depth--
}

func (p *Printer) line(parts ...string) { p.text = append(p.text, strings.Join(parts, "")+"\n"...) }

// variable names a helper. With a dot in its name, no make exports it.
func (p *Printer) variable(name string) string { return "bf." + p.ID + "." + name }

func (p *Printer) newHelper() string {
	p.helpers++
	return p.variable(strconv.Itoa(p.helpers))
}

// helper defines a variable, and returns the reference to it.
func (p *Printer) helper(text string) string {
	name := p.newHelper()
	p.line(name, " = ", text)
	return "$(" + name + ")"
}

var safeOperand = lazy.Regexp(`^([\w/.@+-]|\$\([\w.]+\))*$`)

func (p *Printer) operand(text string) string {
	if safeOperand().MatchString(text) {
		return text
	}
	return p.helper(text)
}
