package realmake

import (
	"slices"
	"strconv"
	"strings"

	"buildflagsd/translate"
)

// A Marker puts a note before each node, since many of make's complaints name no line.
type Marker struct {
	Entered []*translate.Branch // These are taken to match.
	Values  bool                // Expand each value too, which make parses only when it is used.

	places     []translate.Pos
	expansions []translate.Node
}

// A Complaint is what make said of a place in a source.
type Complaint struct {
	Pos       translate.Pos
	Text      string
	IsWarning bool
}

// Mark returns the tree with its notes.
func (m *Marker) Mark(nodes []translate.Node) []translate.Node {
	marked := m.mark(nodes)
	marked = append(marked, m.expansions...)
	return append(marked, m.note(translate.Pos{})) // What make says after this is not about the tree.
}

// Blame gives each complaint to the place that make noted last. Those from outside the tree are left out.
func (m *Marker) Blame(stderr string) []Complaint {
	var complaints []Complaint
	var at translate.Pos
	for _, message := range Messages(stderr) {
		if message.IsNote {
			index, err := strconv.Atoi(message.Text)
			if err == nil && index < len(m.places) {
				at = m.places[index]
			}
		} else if at.Line > 0 {
			text, isWarning := strings.CutPrefix(message.Text, "warning: ")
			complaints = append(complaints, Complaint{Pos: at, Text: text, IsWarning: isWarning})
		}
	}
	return complaints
}

// IsEvaluated reports whether make does more with a node than store it.
func IsEvaluated(node translate.Node) bool {
	switch node := node.(type) {
	case *translate.Comment, *translate.Undef:
		return false
	case *translate.Assign:
		return node.Operator == "!=" || strings.Contains(node.Name+node.Value, "$")
	case *translate.Block:
		first := node.Branches[0]
		return len(node.Branches) > 1 || first.Location == nil || strings.Contains(first.String(), "$")
	}
	return true
}

func (m *Marker) note(pos translate.Pos) translate.Node {
	m.places = append(m.places, pos)
	return Note(strconv.Itoa(len(m.places) - 1))
}

func (m *Marker) mark(nodes []translate.Node) []translate.Node {
	var marked []translate.Node
	for _, node := range nodes {
		_, isBlock := node.(*translate.Block) // Each of its branches gets a note.
		if !isBlock && IsEvaluated(node) {
			marked = append(marked, m.note(node.Position()))
		}
		switch node := node.(type) {
		case *translate.Block:
			marked = append(marked, m.branches(node.Branches)...)
		case *translate.Loop:
			marked = append(marked, &translate.Loop{Args: node.Args, Body: m.mark(node.Body)})
		case *translate.Directive:
			marked = append(marked, m.directive(node)...)
		case *translate.Assign:
			marked = append(marked, node)
			storesUnexpanded := node.Operator == "=" || node.Operator == "+=" || node.Operator == "?="
			if m.Values && storesUnexpanded && IsEvaluated(node) {
				marked = append(marked, m.expandLater(node))
			}
		default:
			marked = append(marked, node)
		}
	}
	return marked
}

// expandLater keeps a copy of the value, to be expanded when all else is set.
func (m *Marker) expandLater(a *translate.Assign) translate.Node {
	note := m.note(a.Pos)
	name := ".BFD.value" + strconv.Itoa(len(m.places))
	m.expansions = append(m.expansions, note, &translate.Assign{Name: ".BFD.expanded", Operator: ":=", Value: "${" + name + "}"})
	return &translate.Assign{Name: name, Operator: "=", Value: a.Value}
}

// directive drops what is no fault: the author's own messages, and a file
// that is missing only because this is not the block's directory.
func (m *Marker) directive(d *translate.Directive) []translate.Node {
	switch {
	case d.IsMessage() && (d.Name != "error" || m.Entered != nil):
		return nil
	case d.Name == "include" && m.Entered != nil && mayDependOnDirectory(d.Args):
		return []translate.Node{&translate.Directive{Name: "sinclude", Args: d.Args}}
	}
	return []translate.Node{d}
}

// mayDependOnDirectory is true for an include of "local.mk" or of "${.CURDIR}/local.mk".
func mayDependOnDirectory(includeArgs string) bool {
	isRelative := includeArgs[0] == '"' && includeArgs[1] != '/'
	return isRelative || strings.Contains(includeArgs, "$")
}

// branches nests each .elif in an .else, which makes room for its note.
func (m *Marker) branches(branches []*translate.Branch) []translate.Node {
	first := *branches[0]
	if first.Directive != nil && first.Directive.Name == "else" {
		return m.mark(first.Body)
	}
	if first.Directive != nil {
		first.Directive = &translate.Directive{Name: strings.TrimPrefix(first.Directive.Name, "el"), Args: first.Directive.Args}
	}
	if slices.Contains(m.Entered, branches[0]) {
		return m.mark(first.Body)
	}
	block := &translate.Block{Branches: []*translate.Branch{&first}}
	var marked []translate.Node
	if IsEvaluated(block) {
		marked = append(marked, m.note(first.Pos))
	}
	first.Body = m.mark(first.Body)
	if len(branches) > 1 {
		otherwise := &translate.Branch{Directive: &translate.Directive{Name: "else"}, Body: m.branches(branches[1:])}
		block.Branches = append(block.Branches, otherwise)
	}
	return append(marked, block)
}
