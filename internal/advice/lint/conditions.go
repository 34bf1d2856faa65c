package lint

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// Only make can tell which ports reach a line under a condition such as
//
//	.if ${.CURDIR} == "${PORTSDIR}/lang/php71"
//
// or in a location with an expression. So one make tests each such condition once for every port of the tree.

const (
	directoriesVariable = ".BFD.directories"
	directoryVariable   = ".BFD.directory"
)

// askWhereConditionsHold fills in holdsIn and expandedPatterns. If make fails, the rule for its complaints says why.
func (c *checker) askWhereConditionsHold() {
	if c.Dialect != translate.BSD || !ports.HasFramework(c.Tree) {
		return
	}
	var p conditionProbe
	nodes := p.instrument(c.afterBuilder(c.nodes), nil, false)
	if p.probed == nil {
		return
	}
	var questions []string
	for i := range p.probed {
		for _, kind := range []string{"tested", "holds", "patterns"} {
			questions = append(questions, "${"+answerVariable(kind, i)+"}")
		}
	}
	before := directoriesVariable + "=" + strings.Join(c.directoriesToTest(), " ") + "\n"
	asker, err := c.Ports.Rehearse(realmake.Script{Config: exactText(nodes, c.resolve), Before: []byte(before)})
	if err != nil {
		return
	}
	defer asker.Close()
	values, err := asker.InDirectory(realmake.Place{}, realmake.WithSystemFiles, nil).Expand(questions...)
	if err != nil {
		return
	}

	c.holdsIn = map[*translate.Branch]map[string]bool{}
	for i, b := range p.probed {
		tested, holds, patterns := values[3*i], values[3*i+1], values[3*i+2]
		if tested != "" {
			c.learnCondition(b, strings.Fields(holds), strings.Fields(patterns))
		}
	}
}

func (c *checker) directoriesToTest() []string {
	dirs := []string{worldTree, worldTree + "/bin/sh"}
	for _, origin := range append([]string{ports.Unnamed}, c.portsIn(nil)...) {
		dirs = append(dirs, maketext.Literal(c.dirOf(origin)))
	}
	return dirs
}

func (c *checker) learnCondition(b branch, dirs, patterns []string) {
	c.holdsIn[b.Branch] = map[string]bool{}
	for _, dir := range dirs {
		c.holdsIn[b.Branch][dir] = true
	}
	for _, text := range patterns {
		c.expandedPatterns = append(c.expandedPatterns, alternative{b, []translate.Pattern{{Pos: b.Pos, Text: text}}})
	}
}

// exactText prints no guard around the blocks, since those go by the directory that make began in.
func exactText(nodes []translate.Node, resolve translate.Resolver) []byte {
	text, _ := translate.Print(nodes, translate.Options{Form: translate.Exact, Resolve: resolve})
	return text
}

// A conditionProbe rewrites a config so that it notes where its conditions hold.
type conditionProbe struct{ probed []branch }

func answerVariable(kind string, index int) string { return fmt.Sprintf(".BFD.%s.%d", kind, index) }

// instrument enters every block that depends on the directory, since the conditions inside must be tested too.
// There it keeps only what is harmless: the assignments that run no command.
func (p *conditionProbe) instrument(nodes []translate.Node, within []*translate.Branch, isForced bool) (kept []translate.Node) {
	for _, node := range nodes {
		switch node := node.(type) {
		case *translate.Block:
			kept = append(kept, p.instrumentBlock(node, within, isForced)...)
		case *translate.Loop:
			kept = append(kept, &translate.Loop{Args: node.Args, Body: p.instrument(node.Body, within, isForced)})
		case *translate.Assign:
			if !isForced || node.Operator != "!=" {
				kept = append(kept, node)
			}
		case *translate.Directive:
			if !isForced && !node.IsMessage() {
				kept = append(kept, node)
			}
		case *translate.Undef:
			kept = append(kept, node)
		}
	}
	return kept
}

func (p *conditionProbe) instrumentBlock(block *translate.Block, within []*translate.Branch, isForced bool) (kept []translate.Node) {
	testsDirectory := func(b *translate.Branch) bool { return b.Location != nil || strings.Contains(b.String(), ".CURDIR") }
	if !slices.ContainsFunc(block.Branches, testsDirectory) {
		copied := new(translate.Block)
		for _, b := range block.Branches {
			body := p.instrument(b.Body, append(slices.Clip(within), b), isForced)
			copied.Branches = append(copied.Branches, &translate.Branch{Directive: b.Directive, Body: body})
		}
		return []translate.Node{copied}
	}
	first := block.Branches[0]
	if isPlainLocation := first.Location != nil && !strings.Contains(first.String(), "$"); !isPlainLocation {
		kept = p.probe(block, within)
	}
	for _, b := range block.Branches {
		kept = append(kept, p.instrument(b.Body, append(slices.Clip(within), b), true)...)
	}
	return kept
}

// probe returns a loop that runs the block's conditions in every directory.
func (p *conditionProbe) probe(block *translate.Block, within []*translate.Branch) (nodes []translate.Node) {
	set := func(name, operator, value string) translate.Node {
		return &translate.Assign{Name: name, Operator: operator, Value: value}
	}
	noting := new(translate.Block)
	for _, b := range block.Branches {
		i := len(p.probed)
		p.probed = append(p.probed, branch{b, within})
		note := set(answerVariable("holds", i), "+=", "${"+directoryVariable+"}")
		copied := &translate.Branch{Location: b.Location, Directive: b.Directive, Body: []translate.Node{note}}
		noting.Branches = append(noting.Branches, copied)

		patterns := answerVariable("patterns", i)
		nodes = append(nodes,
			set(answerVariable("tested", i), "=", "yes"),
			set(patterns, ":=", "${"+patterns+":U} "+strings.Join(patternsIn(b), " ")))
	}
	loop := &translate.Loop{
		Args: directoryVariable + " in ${" + directoriesVariable + "}",
		Body: []translate.Node{set(".CURDIR", "=", "${"+directoryVariable+"}"), noting},
	}
	return append(nodes, set(".BFD.start", ":=", "${.CURDIR}"), loop, set(".CURDIR", ":=", "${.BFD.start}"))
}

// patternsIn returns the paths that a branch compares the directory with, and that no other rule gets to see.
func patternsIn(b *translate.Branch) (patterns []string) {
	if b.Directive != nil {
		for _, test := range maketext.DirectoryTests(b.Directive.Args) {
			if test.Modifier != "N" {
				patterns = append(patterns, test.Pattern)
			}
		}
	}
	for _, pattern := range slices.Concat(b.Location...) {
		if !pattern.Negated && maketext.HasExpression(pattern.Text) && !strings.ContainsAny(pattern.Text, " #") {
			patterns = append(patterns, pattern.Text)
		}
	}
	return patterns
}
