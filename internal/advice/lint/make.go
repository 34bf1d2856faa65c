package lint

import (
	"os"
	"slices"
	"strconv"
	"strings"

	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// askMake has make read the config in an empty directory. Make parses nothing
// in a block that it skips, so each block that it could object to gets a
// further run in which its location is taken to match.
func (c *checker) askMake() error {
	dir, err := os.MkdirTemp("", "buildflagsd-check")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	bmake, err := realmake.Find()
	if err != nil {
		return err
	}
	bmake = bmake.WithSystemFiles(dir)
	for _, entered := range append([][]*translate.Branch{nil}, c.blocksToEnter()...) {
		m := marker{entered: entered}
		// pkgsrc would have set this one.
		nodes := append([]translate.Node{&translate.Assign{Name: "PKGPATH", Operator: "?=", Value: "category/port"}}, m.mark(c.nodes)...)
		_, stderr, err := bmake.Run(dir, realmake.Text(append(nodes, m.expansions...), c.resolve))
		if found := c.blame(stderr, m.places); err != nil && !found {
			return err
		}
	}
	return nil
}

func (c *checker) blocksToEnter() [][]*translate.Branch {
	var paths [][]*translate.Branch
	seen := map[*translate.Branch]bool{}
	for node, within := range translate.Walk(c.nodes) {
		path := slices.DeleteFunc(slices.Clone(within), func(b *translate.Branch) bool { return b.Location == nil })
		if len(path) > 0 && !seen[path[len(path)-1]] && isEvaluated(node) {
			seen[path[len(path)-1]] = true
			paths = append(paths, path)
		}
	}
	return paths
}

// isEvaluated reports whether make does more with a node than store it.
func isEvaluated(node translate.Node) bool {
	switch node := node.(type) {
	case *translate.Comment, *translate.Undef:
		return false
	case *translate.Assign:
		return node.Operator == "!=" || strings.Contains(node.Name+node.Value, "$")
	case *translate.Block:
		return len(node.Branches) > 1 || node.Branches[0].Location == nil || strings.Contains(node.Branches[0].String(), "$")
	}
	return true
}

// blame gives each complaint to the place that make noted last, and reports whether there was any.
func (c *checker) blame(stderr string, places []translate.Pos) (found bool) {
	var at translate.Pos
	for _, message := range realmake.Messages(stderr) {
		if message.IsNote {
			index, _ := strconv.Atoi(message.Text)
			at = places[index]
		} else if at.Line > 0 {
			text, isWarning := strings.CutPrefix(message.Text, "warning: ")
			finding := newFinding(at, Error, "make", "make says: "+text, "mend the line as you would in a makefile")
			if isWarning {
				finding.Severity = Warning
			}
			// One complaint about a line brings others with it.
			if !slices.ContainsFunc(c.findings, func(f Finding) bool { return f.Code == "make" && f.File == at.File && f.Line == at.Line }) {
				c.findings = append(c.findings, finding)
			}
			found = true
		}
	}
	return found
}

// A marker puts a note before each node, since many of make's complaints name no line.
type marker struct {
	entered    []*translate.Branch
	places     []translate.Pos
	expansions []translate.Node // A value is parsed only when it is used.
}

func (m *marker) note(pos translate.Pos) translate.Node {
	m.places = append(m.places, pos)
	return realmake.Note(strconv.Itoa(len(m.places) - 1))
}

func (m *marker) mark(nodes []translate.Node) []translate.Node {
	var marked []translate.Node
	for _, node := range nodes {
		if _, isBlock := node.(*translate.Block); isEvaluated(node) && !isBlock {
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
			if isEvaluated(node) && (node.Operator == "=" || node.Operator == "+=" || node.Operator == "?=") {
				marked = append(marked, m.expandLater(node))
			}
		default:
			marked = append(marked, node)
		}
	}
	return marked
}

// expandLater keeps a copy of the value, to be expanded when all else is set.
func (m *marker) expandLater(a *translate.Assign) translate.Node {
	note := m.note(a.Pos)
	name := ".BFD.value" + strconv.Itoa(len(m.places))
	m.expansions = append(m.expansions, note, &translate.Assign{Name: ".BFD.expanded", Operator: ":=", Value: "${" + name + "}"})
	return &translate.Assign{Name: name, Operator: "=", Value: a.Value}
}

// directive drops what is no fault: the author's own messages, and a file
// that is missing only because this is not the block's directory.
func (m *marker) directive(d *translate.Directive) []translate.Node {
	switch {
	case d.IsMessage() && (d.Name != "error" || m.entered != nil):
		return nil
	case d.Name == "include" && m.entered != nil && (d.Args[0] == '"' && d.Args[1] != '/' || strings.Contains(d.Args, "$")):
		return []translate.Node{&translate.Directive{Name: "sinclude", Args: d.Args}}
	}
	return []translate.Node{d}
}

// branches nests each .elif in an .else, which makes room for its note.
func (m *marker) branches(branches []*translate.Branch) []translate.Node {
	first := *branches[0]
	if first.Directive != nil && first.Directive.Name == "else" {
		return m.mark(first.Body)
	}
	if first.Directive != nil {
		first.Directive = &translate.Directive{Name: strings.TrimPrefix(first.Directive.Name, "el"), Args: first.Directive.Args}
	}
	if slices.Contains(m.entered, branches[0]) {
		return m.mark(first.Body)
	}
	block := &translate.Block{Branches: []*translate.Branch{&first}}
	var marked []translate.Node
	if isEvaluated(block) {
		marked = append(marked, m.note(first.Pos))
	}
	first.Body = m.mark(first.Body)
	if len(branches) > 1 {
		block.Branches = append(block.Branches, &translate.Branch{Directive: &translate.Directive{Name: "else"}, Body: m.branches(branches[1:])})
	}
	return append(marked, block)
}
