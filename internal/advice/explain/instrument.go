package explain

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/mapdiff"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// An instrumenter adds notes to the config, which make prints as it passes them:
//
//	.info @buildflagsd@ 7 CFLAGS
//	CFLAGS+= -O3
//
// The number is that of a handler, which replay calls with the rest of the note.
type instrumenter struct {
	trace    *trace
	names    []string // The variables whose values are followed.
	handlers []func(text string)
}

// replay calls the handler of each note that make has printed.
func (in *instrumenter) replay(stderr string) {
	for _, message := range realmake.Messages(stderr) {
		if !message.IsNote {
			continue
		}
		number, text, _ := strings.Cut(message.Text, " ")
		i, err := strconv.Atoi(number)
		if err == nil && i < len(in.handlers) {
			in.handlers[i](text)
		}
	}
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

// include compares the values before and after an included file, which can have no notes of its own.
func (in *instrumenter) include(include *translate.Directive, within []*translate.Branch) []translate.Node {
	line := describe(include, within, "include")
	was := map[string]*string{}
	before := in.observe(func(name string, value *string) { was[name] = value })
	after := in.observe(func(name string, value *string) {
		if !mapdiff.Same(was[name], value) {
			in.trace.step(name, line)
		}
	})
	return slices.Concat(before, []translate.Node{include}, after)
}

// nodes returns the nodes with their notes. Within has the branches around them.
func (in *instrumenter) nodes(nodes []translate.Node, within []*translate.Branch) []translate.Node {
	var out []translate.Node
	for _, node := range nodes {
		switch node := node.(type) {
		case *translate.Assign:
			out = append(out, in.beforeAssign(node, within), node)
		case *translate.Undef:
			out = append(out, in.stepNote(node, within, node.Name, "undefine"), node)
		case *translate.Loop:
			out = append(out, &translate.Loop{Args: node.Args, Body: in.nodes(node.Body, within)})
		case *translate.Block:
			out = append(out, in.block(node, within)...)
		case *translate.Directive:
			out = append(out, in.directive(node, within)...)
		}
	}
	return out
}

// stepNote records node as a step of a variable. Make expands the name, which may be one like ${port}_SET.
func (in *instrumenter) stepNote(node translate.Node, within []*translate.Branch, name, action string) translate.Node {
	return in.note(name, func(expanded string) {
		in.trace.reached[node] = true
		in.trace.step(expanded, describe(node, within, action))
	})
}

func (in *instrumenter) directive(d *translate.Directive, within []*translate.Branch) []translate.Node {
	switch {
	case d.IsInclude():
		return in.include(d, within)
	case d.Name == "undef":
		// Older makes undefine only the first name, so ask which are gone.
		ifGone := branchOn("!defined(${.BFD.name})", in.stepNote(d, within, "${.BFD.name}", "undefine"))
		eachName := &translate.Loop{Args: ".BFD.name in " + d.Args, Body: []translate.Node{ifGone}}
		return []translate.Node{d, eachName}
	}
	return []translate.Node{d}
}

func (in *instrumenter) beforeAssign(a *translate.Assign, within []*translate.Branch) translate.Node {
	switch a.Operator {
	case "+=":
		return in.stepNote(a, within, a.Name, "append")
	case "?=":
		tooLate := in.note(a.Name, func(name string) {
			in.trace.reached[a] = true
			line := describe(a, within, "")
			line.Reason = name + " was defined already"
			variable := in.trace.variable(name)
			variable.NotApplied = append(variable.NotApplied, line)
		})
		return branchOn("defined("+a.Name+")", tooLate, in.stepNote(a, within, a.Name, "set"))
	}
	return in.stepNote(a, within, a.Name, "set")
}

// testPattern tries one pattern of a location alone, so that the report can name the one that failed.
func (in *instrumenter) testPattern(pattern translate.Pattern) translate.Node {
	held := in.note("", func(string) { in.trace.held[pattern] = true })
	branch := &translate.Branch{Location: translate.Location{{pattern}}, Body: []translate.Node{held}}
	return &translate.Block{Branches: []*translate.Branch{branch}}
}

func (in *instrumenter) block(block *translate.Block, within []*translate.Branch) []translate.Node {
	var out []translate.Node
	for _, pattern := range slices.Concat(block.Branches[0].Location...) {
		out = append(out, in.testPattern(pattern))
	}
	traced := &translate.Block{}
	for _, branch := range block.Branches {
		in.trace.blockOf[branch] = block
		entered := in.note("", func(string) { in.trace.entered[branch] = true })
		body := in.nodes(branch.Body, append(slices.Clip(within), branch))
		traced.Branches = append(traced.Branches, &translate.Branch{
			Location:  branch.Location,
			Directive: branch.Directive,
			Body:      append([]translate.Node{entered}, body...),
		})
	}
	return append(out, traced)
}
