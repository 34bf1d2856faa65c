package explain

import (
	"fmt"
	"slices"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// An instrumenter adds notes to a tree. Each note has the number of a
// function, which is called with the rest of the note when make gets there.
type instrumenter struct {
	trace    *trace
	names    []string // The variables whose values are followed.
	handlers []func(text string)
}

func (in *instrumenter) note(text string, handle func(text string)) translate.Node {
	in.handlers = append(in.handlers, handle)
	return realmake.Note(fmt.Sprint(len(in.handlers)-1, " ", text))
}

func branchOn(condition string, then translate.Node, otherwise ...translate.Node) translate.Node {
	return &translate.Block{Branches: []*translate.Branch{
		{Directive: &translate.Directive{Name: "if", Args: condition}, Body: []translate.Node{then}},
		{Directive: &translate.Directive{Name: "else"}, Body: otherwise},
	}}
}

// observe has make tell the value of each variable, or nil if it is undefined.
func (in *instrumenter) observe(handle func(name string, value *string)) []translate.Node {
	var nodes []translate.Node
	for _, name := range in.names {
		literal := maketext.Literal(name)
		nodes = append(nodes, branchOn("defined("+literal+")",
			in.note("${"+literal+"}", func(value string) { handle(name, &value) }),
			in.note("", func(string) { handle(name, nil) })))
	}
	return nodes
}

// around returns notes for both sides of make text that we cannot see into.
func (in *instrumenter) around(line Line) (before, after []translate.Node) {
	was := map[string]*string{}
	before = in.observe(func(name string, value *string) { was[name] = value })
	after = in.observe(func(name string, value *string) {
		if old := was[name]; (old == nil) != (value == nil) || old != nil && *old != *value {
			in.trace.step(name, line)
		}
	})
	return before, after
}

func (in *instrumenter) nodes(nodes []translate.Node, within []*translate.Branch) []translate.Node {
	var out []translate.Node
	for _, node := range nodes {
		step := func(name, action string) translate.Node {
			return in.note(name, func(name string) {
				in.trace.reached[node] = true
				in.trace.step(name, describe(node, within, action))
			})
		}
		switch node := node.(type) {
		case *translate.Assign:
			out = append(out, in.beforeAssign(node, within, step), node)
		case *translate.Undef:
			out = append(out, step(node.Name, "undefine"), node)
		case *translate.Loop:
			out = append(out, &translate.Loop{Args: node.Args, Body: in.nodes(node.Body, within)})
		case *translate.Block:
			out = append(out, in.block(node, within)...)
		case *translate.Directive:
			switch {
			case node.IsInclude():
				before, after := in.around(describe(node, within, "include"))
				out = slices.Concat(out, before, []translate.Node{node}, after)
			case node.Name == "undef":
				// Older makes undefine only the first name, so ask which are gone.
				gone := branchOn("!defined(${.BFD.name})", step("${.BFD.name}", "undefine"))
				out = append(out, node, &translate.Loop{Args: ".BFD.name in " + node.Args, Body: []translate.Node{gone}})
			default:
				out = append(out, node)
			}
		}
	}
	return out
}

func (in *instrumenter) beforeAssign(a *translate.Assign, within []*translate.Branch, step func(name, action string) translate.Node) translate.Node {
	switch a.Operator {
	case "+=":
		return step(a.Name, "append")
	case "?=":
		return branchOn("defined("+a.Name+")", in.note(a.Name, func(name string) {
			in.trace.reached[a] = true
			line := describe(a, within, "")
			line.Reason = name + " was defined already"
			in.trace.of(name).NotApplied = append(in.trace.of(name).NotApplied, line)
		}), step(a.Name, "set"))
	}
	return step(a.Name, "set")
}

func (in *instrumenter) block(block *translate.Block, within []*translate.Branch) []translate.Node {
	var out []translate.Node
	for _, pattern := range slices.Concat(block.Branches[0].Location...) {
		held := in.note("", func(string) { in.trace.held[pattern] = true })
		out = append(out, &translate.Block{Branches: []*translate.Branch{{Location: translate.Location{{pattern}}, Body: []translate.Node{held}}}})
	}
	traced := &translate.Block{}
	for _, branch := range block.Branches {
		in.trace.blockOf[branch] = block
		entered := in.note("", func(string) { in.trace.entered[branch] = true })
		body := in.nodes(branch.Body, append(slices.Clip(within), branch))
		traced.Branches = append(traced.Branches, &translate.Branch{
			Location: branch.Location, Directive: branch.Directive, Body: append([]translate.Node{entered}, body...),
		})
	}
	return append(out, traced)
}
