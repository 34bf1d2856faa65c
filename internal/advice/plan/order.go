package plan

import (
	"fmt"
	"maps"
	"slices"
)

// passOverWhatIsHeldUp spreads each pass to the nodes that cannot change without it.
func (d *decider) passOverWhatIsHeldUp() {
	for hasSpread := true; hasSpread; {
		hasSpread = false
		for _, n := range d.nodes {
			if why := d.holdUp(n); why != "" && n.Action != Pass {
				n.passOver(why)
				hasSpread = true
			}
		}
	}
	for _, leader := range d.nodes {
		if refused := d.refusedForTheSameLine(leader); refused != nil {
			d.block(leader, fmt.Sprintf("make refuses %s under the line that renames it: %s", refused.Origin, refused.Port.Refusal))
		}
		for _, follower := range leader.followers {
			if leader.Action == Pass {
				d.block(leader, leader.Why)
			} else if follower.Action == Pass {
				d.block(leader, fmt.Sprintf("%s would have to follow its new name, and cannot: %s", follower.Was, follower.Why))
			}
		}
	}
}

// refusedForTheSameLine is for a package that would only lose its name, as the default Perl does to another.
// If a port cannot do with that other, the line is at fault, and the name had better stay.
func (d *decider) refusedForTheSameLine(n *node) *node {
	if n.Action == Pass || !n.Renames() || n.Origin != n.Was || len(n.Effects) == 0 || n.Effects[0].Place == "" {
		return nil
	}
	for _, other := range d.nodes {
		if other.Port.Refusal != "" && other.Action == Pass && len(other.Effects) > 0 && other.Effects[0].Place == n.Effects[0].Place {
			return other
		}
	}
	return nil
}

func (d *decider) holdUp(n *node) string {
	if len(d.Failed) > 0 {
		for _, other := range d.before(n) {
			if d.Failed[other.Origin] || d.Failed[other.Was] {
				return "it depends on " + other.Origin + ", which failed"
			}
		}
	}
	for _, other := range n.requires {
		if other.Action == Pass && other.isRoot {
			return "it needs " + other.Origin + ", which is passed over"
		} else if other.Action == Pass {
			n.IsFailure = n.IsFailure || other.IsFailure && n.Action != Pass
			return "it needs " + other.Origin + ", and " + other.Why
		}
	}
	return ""
}

// before returns the nodes that one depends on, also by way of installed packages that stay as they are.
func (d *decider) before(n *node) []*node {
	nodes := slices.Clone(n.requires)
	for _, name := range slices.Sorted(maps.Keys(d.packages.Closure(n.uses...))) {
		if other := d.replacing[d.portOf[name].Origin]; other != nil && other != n && !slices.Contains(other.requires, n) {
			nodes = append(nodes, other)
		}
	}
	return nodes
}

// inOrder returns the nodes that are due with all that they require, each after those that it depends on.
// A node that was only looked at, for a package that has not been taken, is left out.
func (d *decider) inOrder() (ordered []*node) {
	isNeeded := map[*node]bool{}
	var need func(nodes ...*node)
	need = func(nodes ...*node) {
		for _, n := range nodes {
			if isNeeded[n] || n.Action == Pass && !n.isRoot {
				continue
			}
			isNeeded[n] = true
			if n.Action != Pass {
				need(slices.Concat(n.requires, n.followers)...)
			}
		}
	}
	for _, n := range d.nodes {
		if n.isRoot {
			need(n)
		}
	}

	isVisited, isPlaced := map[*node]bool{}, map[*node]bool{}
	var visit func(n *node)
	visit = func(n *node) {
		if isVisited[n] || !isNeeded[n] {
			return
		}
		isVisited[n] = true
		for _, other := range d.before(n) {
			visit(other) // Where that closes a cycle, it does nothing.
			if isPlaced[other] && other.Action != Pass && !slices.Contains(n.After, other.Origin) {
				n.After = append(n.After, other.Origin)
			}
		}
		ordered, isPlaced[n] = append(ordered, n), true
	}
	for _, n := range d.nodes {
		if n.Was != "" { // A missing port then stands just before the first that needs it.
			visit(n)
		}
	}
	return ordered
}
