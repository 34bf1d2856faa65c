package importer

import (
	"strings"

	"buildflagsd/internal/host/makeconf"
	"buildflagsd/translate"
)

// A Repeat is a setting that stands both in make.conf and in the config.
type Repeat struct {
	Line   makeconf.Line
	Assign *translate.Assign
	// Exact is set if the conditions around both are the same. Otherwise one has none, and both append.
	Exact bool
}

// Repeats compares the lines of a make.conf with a config.
func Repeats(lines []makeconf.Line, config []translate.Node) []Repeat {
	known := map[string][]placedAssign{}
	for _, a := range assignsIn(config) {
		known[a.statement] = append(known[a.statement], a)
	}
	var repeats []Repeat
	for _, line := range lines {
		if !CanMove(line) {
			continue
		}
		for _, own := range assignsIn(asConfig(line, lines)) {
			for _, a := range known[own.statement] {
				exact := a.conditions == own.conditions
				oneAlwaysApplies := a.conditions == "" || own.conditions == ""
				if exact || a.Operator == "+=" && oneAlwaysApplies {
					repeats = append(repeats, Repeat{Line: line, Assign: a.Assign, Exact: exact})
				}
			}
		}
	}
	return repeats
}

// asConfig imports one of the lines, with the conditions around it.
func asConfig(line makeconf.Line, lines []makeconf.Line) []translate.Node {
	withConditions := makeconf.Select(lines, func(other makeconf.Line) bool { return other.Number == line.Number })
	text, _ := Convert("", "", withConditions)
	nodes, _ := translate.Parse("", string(text))
	return nodes
}

// A placedAssign is an assignment and the conditions around it, each as text that can be compared.
type placedAssign struct {
	*translate.Assign
	statement, conditions string
}

func assignsIn(nodes []translate.Node) []placedAssign {
	var all []placedAssign
	upTo := map[*translate.Branch]string{} // An .else means nothing without the branches before it.
	for node, within := range translate.Walk(nodes) {
		switch node := node.(type) {
		case *translate.Block:
			chain := ""
			for _, branch := range node.Branches {
				chain += branch.String() + "\n"
				upTo[branch] = chain
			}
		case *translate.Assign:
			value := strings.Join(strings.Fields(node.Value), " ")
			a := placedAssign{Assign: node, statement: node.Name + node.Operator + value}
			for _, branch := range within {
				a.conditions += upTo[branch]
			}
			all = append(all, a)
		}
	}
	return all
}
