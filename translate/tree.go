// Package translate turns buildflags.conf into make text.
//
// [Parse] gives a tree in which every node knows its position, and [Print]
// writes a tree for make. The package writes no file and starts no process.
package translate

import (
	"fmt"
	"iter"
	"strings"
)

// Pos is a place in a source. Line and Column count from 1, Column in characters.
type Pos struct {
	File         string
	Line, Column int
}

// Position returns p. Nodes implement [Node] by embedding a Pos.
func (p Pos) Position() Pos { return p }

func (p Pos) String() string { return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column) }

// A Node is a *Comment, *Assign, *Undef, *Directive, *Block or *Loop.
type Node interface{ Position() Pos }

// A Comment stands before the nodes of its line. Text begins with "#", or is
// empty for a blank line.
type Comment struct {
	Pos
	Text string
}

// Style is how an assignment was written.
type Style int

// The styles of assignment.
const (
	Long    Style = iota // A= x y
	Compact              // A=x
	Knob                 // A
)

// An Assign sets a variable. Name and Value are make text on one line.
type Assign struct {
	Pos
	Name, Operator, Value string
	Style                 Style

	layout *layout // Nil if Value is as it was written.
}

type layout struct {
	folded   string // The value with its continuation lines.
	verbatim string // The same, but with quoted text untouched.
}

// An Undef is a negated knob.
type Undef struct {
	Pos
	Name string
}

// A Directive is a line for make itself. Name is what follows the dot, such as
// "include", or "MAKEFLAGS:" for a special target. Args is make text on one line.
type Directive struct {
	Pos
	Name, Args string
}

// A Block is a location's block or an ".if", with its ".elif" and ".else" branches.
type Block struct{ Branches []*Branch }

// Position returns that of the first branch.
func (b *Block) Position() Pos { return b.Branches[0].Pos }

// A Branch has a Location or, failing that, a Directive.
type Branch struct {
	Pos
	Location  Location
	Directive *Directive
	Body      []Node
}

// A Loop is a ".for".
type Loop struct {
	Pos
	Args string
	Body []Node
}

// A Location matches if all the patterns of any one of its alternatives do.
type Location [][]Pattern

// A Pattern is one path of a location. Text is a pattern for make's :M in
// which a backslash makes the next character plain, and "$$" is a dollar.
type Pattern struct {
	Pos
	Negated bool
	Text    string
}

func (p Pattern) String() string {
	if p.Negated {
		return "!" + p.Text
	}
	return p.Text
}

func (l Location) String() string { return l.join(" | ", " & ", Pattern.String) }

func (l Location) join(or, and string, spell func(Pattern) string) string {
	var alternatives []string
	for _, patterns := range l {
		var all []string
		for _, pattern := range patterns {
			all = append(all, spell(pattern))
		}
		alternatives = append(alternatives, strings.Join(all, and))
	}
	return strings.Join(alternatives, or)
}

func (d *Directive) String() string { return strings.TrimSuffix("."+d.Name+" "+d.Args, " ") }

// String returns the branch's location or directive.
func (b *Branch) String() string {
	if b.Directive != nil {
		return b.Directive.String()
	}
	return b.Location.String()
}

// Undefines returns the names that a negated knob or an ".undef" lists, and nil for any other node.
func Undefines(node Node) []string {
	switch node := node.(type) {
	case *Undef:
		return []string{node.Name}
	case *Directive:
		if node.Name == "undef" {
			return strings.Fields(node.Args)
		}
	}
	return nil
}

// Walk yields every node in source order, with the branches around it,
// outermost first. That slice is valid only until the next node.
func Walk(nodes []Node) iter.Seq2[Node, []*Branch] {
	return func(yield func(Node, []*Branch) bool) { walk(nodes, nil, yield) }
}

func walk(nodes []Node, within []*Branch, yield func(Node, []*Branch) bool) bool {
	for _, node := range nodes {
		if !yield(node, within) {
			return false
		}
		switch node := node.(type) {
		case *Loop:
			if !walk(node.Body, within, yield) {
				return false
			}
		case *Block:
			for _, branch := range node.Branches {
				if !walk(branch.Body, append(within, branch), yield) {
					return false
				}
			}
		}
	}
	return true
}
