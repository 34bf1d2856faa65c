package affected

import (
	"slices"
	"strconv"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// To prune a config is to cut it down to what one directory reads of it. Directories that are
// left with the same text get the same values, and so make need read that text only once.

// A directory has the path that make reports in .CURDIR, and the one without symlinks.
type directory struct{ Reported, Physical string }

// A verdict is whether a location matches. Only make can tell for one with a variable.
type verdict int

const (
	no verdict = iota
	maybe
	yes
)

type term struct {
	glob                       maketext.Glob
	negated, absolute, dynamic bool
}

func (t term) in(dir directory) verdict {
	matches := t.glob.Match(dir.Reported)
	if !matches && t.absolute && dir.Physical != dir.Reported {
		matches = t.glob.Match(dir.Physical)
	}
	v := no
	if matches && t.dynamic {
		v = maybe
	} else if matches {
		v = yes
	}
	if t.negated {
		return yes - v
	}
	return v
}

// A selector is a location, and those that make reaches if it matches or not.
type selector struct {
	id                int
	branch            *translate.Branch
	alternatives      [][]term
	inside, otherwise []selector
}

func (s *selector) in(dir directory) verdict {
	best := no
	for _, alternative := range s.alternatives {
		all := yes
		for _, t := range alternative {
			all = min(all, t.in(dir))
		}
		best = max(best, all)
	}
	return best
}

// A pruner cuts a config down to what one directory reads of it.
type pruner struct {
	nodes     []translate.Node
	resolve   translate.Resolver
	selectors []selector
	count     int
	moves     bool                // The config assigns .CURDIR.
	residues  map[string]*residue // By the blocks that match.
}

// A residue is a config without the locations that are decided.
type residue struct {
	Nodes []translate.Node
	Text  string // For make.
	// DependsOnDirectory is set if the text may still give two directories other values, as ${.CURDIR:T} does.
	DependsOnDirectory bool
}

// newPruner prepares a config for many directories.
func newPruner(nodes []translate.Node, resolve translate.Resolver) *pruner {
	p := &pruner{nodes: nodes, resolve: resolve, residues: map[string]*residue{}}
	p.moves = maketext.AssignsCurdir(realmake.Text(nodes, nil))
	p.selectors = p.compile(nodes)
	return p
}

func (p *pruner) compile(nodes []translate.Node) []selector {
	var selectors []selector
	for _, node := range nodes {
		switch node := node.(type) {
		case *translate.Loop:
			selectors = append(selectors, p.compile(node.Body)...)
		case *translate.Block:
			p.count++
			s := selector{id: p.count, branch: node.Branches[0], inside: p.compile(node.Branches[0].Body)}
			for _, branch := range node.Branches[1:] {
				s.otherwise = append(s.otherwise, p.compile(branch.Body)...)
			}
			if s.alternatives = p.terms(s.branch.Location); s.alternatives == nil {
				s.alternatives = [][]term{{undecidable}}
			}
			selectors = append(selectors, s)
		}
	}
	return selectors
}

var undecidable = term{glob: maketext.Glob{{Star: true}}, dynamic: true}

func (p *pruner) terms(location translate.Location) [][]term {
	var alternatives [][]term
	for _, patterns := range location {
		var terms []term
		for _, pattern := range patterns {
			glob, err := maketext.ParseGlob(pattern.Resolved(p.resolve))
			t := term{
				glob:     glob,
				negated:  pattern.Negated,
				absolute: pattern.IsAbsolute(),
				dynamic:  maketext.HasExpression(pattern.Text),
			}
			if err != nil || p.moves {
				t = undecidable
			}
			terms = append(terms, t)
		}
		alternatives = append(alternatives, terms)
	}
	return alternatives
}

// visit calls found for each reachable location that does or may match.
func visit(selectors []selector, dir directory, found func(*selector, verdict)) {
	for i := range selectors {
		s := &selectors[i]
		v := s.in(dir)
		if v != no {
			found(s, v)
			visit(s.inside, dir, found)
		}
		if v != yes && s.otherwise != nil {
			visit(s.otherwise, dir, found)
		}
	}
}

// For returns what a directory reads. It is for one goroutine.
func (p *pruner) For(dir directory) *residue {
	var key []byte
	visit(p.selectors, dir, func(s *selector, v verdict) {
		key = strconv.AppendInt(key, int64(s.id), 10)
		key = append(key, 'a'+byte(v))
	})
	if p.residues[string(key)] == nil {
		verdicts := map[*translate.Branch]verdict{}
		visit(p.selectors, dir, func(s *selector, v verdict) { verdicts[s.branch] = v })
		nodes := prune(p.nodes, verdicts)
		text := string(realmake.Text(nodes, p.resolve))
		p.residues[string(key)] = &residue{Nodes: nodes, Text: text, DependsOnDirectory: dependsOnDirectory(text)}
	}
	return p.residues[string(key)]
}

func prune(nodes []translate.Node, verdicts map[*translate.Branch]verdict) []translate.Node {
	var kept []translate.Node
	for _, node := range nodes {
		switch node := node.(type) {
		case *translate.Loop:
			if body := prune(node.Body, verdicts); body != nil {
				kept = append(kept, &translate.Loop{Args: node.Args, Body: body})
			}
		case *translate.Block:
			kept = append(kept, pruneBlock(node.Branches, verdicts)...)
		case *translate.Directive, *translate.Assign, *translate.Undef:
			kept = append(kept, node)
		}
	}
	return kept
}

func pruneBlock(branches []*translate.Branch, verdicts map[*translate.Branch]verdict) []translate.Node {
	first := branches[0]
	switch v := verdicts[first]; {
	case v == yes:
		return prune(first.Body, verdicts)
	case v == no && len(branches) == 1:
		return nil
	case v == no:
		first = &translate.Branch{Directive: &translate.Directive{Name: "if", Args: "0"}}
	}
	block := &translate.Block{}
	for _, branch := range append([]*translate.Branch{first}, branches[1:]...) {
		pruned := *branch
		pruned.Body = prune(branch.Body, verdicts)
		block.Branches = append(block.Branches, &pruned)
	}
	if !slices.ContainsFunc(block.Branches, func(branch *translate.Branch) bool { return branch.Body != nil }) {
		return nil
	}
	return []translate.Node{block}
}
