package translate

import (
	"math"
	"strings"

	"buildflagsd/internal/base/maketext"
)

// Make skips a false block far faster than it evaluates a condition. So a run
// of per-port blocks goes under one guard, which holds if the directory's last
// name is one that a block of the run could match. Nothing is reordered, and a
// guard is false only if all its blocks are, so the meaning stays.
const (
	keyVariable = ".BFD.key"
	minRun      = 4
)

// group returns the tree with guards and without comments.
func group(nodes []Node, g grouper) []Node {
	nodes = g.nodes(nodes)
	if !g.guarded {
		return nodes
	}
	// :Q keeps wildcards in the directory's name plain.
	setup := []Node{&Assign{Name: keyVariable, Operator: ":=", Value: "${.CURDIR:tW:T:Q}"}}
	if g.physical {
		// A directory with two last names opens every guard.
		setup = append(setup, ifBlock(`"${.CURDIR:tW:T}" != "${.CURDIR:tA:tW:T}"`, &Assign{Name: keyVariable, Operator: "=", Value: "*"}))
	}
	return append(setup, nodes...)
}

func ifBlock(condition string, body ...Node) *Block {
	return &Block{Branches: []*Branch{{Directive: &Directive{Name: "if", Args: condition}, Body: body}}}
}

type grouper struct {
	resolve           Resolver
	unguarded         bool // Only drop the comments.
	guarded, physical bool
}

func (g *grouper) nodes(nodes []Node) []Node {
	// With runs this long, the guards and the one open run cost about the same.
	runLimit := max(8, int(math.Sqrt(float64(len(nodes)))))
	var out, run []Node
	var keys []string
	flush := func() {
		if len(run) >= minRun {
			g.guarded = true
			run = []Node{ifBlock("${:U/"+strings.Join(keys, "/")+"/:M*/${"+keyVariable+"}/*}", run...)}
		}
		out = append(out, run...)
		run, keys = nil, nil
	}
	for _, node := range nodes {
		var names []string
		switch n := node.(type) {
		case *Comment:
			continue
		case *Loop:
			node = &Loop{Args: n.Args, Body: g.nodes(n.Body)}
		case *Block:
			node = g.block(n)
			names = g.lastNames(n)
		}
		if names == nil {
			flush()
			out = append(out, node)
			continue
		}
		run = append(run, node)
		keys = append(keys, names...)
		if len(run) == runLimit {
			flush()
		}
	}
	flush()
	return out
}

func (g *grouper) block(block *Block) *Block {
	grouped := &Block{Branches: make([]*Branch, len(block.Branches))}
	for i, branch := range block.Branches {
		grouped.Branches[i] = &Branch{Location: branch.Location, Directive: branch.Directive, Body: g.nodes(branch.Body)}
	}
	return grouped
}

// lastNames returns names of which the directory must end in one for the block
// to have any effect, or nil if there are none.
func (g *grouper) lastNames(block *Block) []string {
	if len(block.Branches) > 1 || g.unguarded {
		return nil
	}
	var names []string
	for _, alternative := range block.Branches[0].Location {
		name := ""
		for _, pattern := range alternative {
			name = g.lastName(pattern)
			if name != "" {
				break
			}
		}
		if name == "" {
			return nil
		}
		names = append(names, name)
	}
	return names
}

func (g *grouper) lastName(pattern Pattern) string {
	text := pattern.Resolved(g.resolve)
	slash := strings.LastIndexByte(text, '/')
	if pattern.Negated || slash < 0 || !maketext.IsPlain(text[slash+1:]) {
		return ""
	}
	g.physical = g.physical || pattern.IsAbsolute()
	return text[slash+1:]
}
