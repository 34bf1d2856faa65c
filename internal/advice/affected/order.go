package affected

import (
	"slices"

	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/ports"
)

// A portNode is what one flavor of a port depends on.
type portNode struct {
	// self is the port with its flavor, even if that is the default.
	self  string
	needs []string
	// otherFlavors is for a port that is listed without a flavor, since any of them may be the one that is installed.
	otherFlavors []string
	Err          error
}

// A graph learns the dependencies as they are needed.
type graph struct {
	// lookup is called once for each origin, from several goroutines.
	lookup   func(origin string) portNode
	Progress parallel.Progress

	nodes map[string]portNode
}

// learn looks up the origins and all that they lead to.
func (g *graph) learn(origins []string) {
	if g.nodes == nil {
		g.nodes = map[string]portNode{}
	}
	for len(origins) > 0 {
		unknown := slices.DeleteFunc(slices.Sorted(slices.Values(origins)), g.knows)
		unknown = slices.Compact(unknown)
		origins = nil
		for i, node := range parallel.Map(unknown, g.Progress, g.lookup) {
			g.nodes[unknown[i]] = node
			origins = append(origins, node.needs...)
			origins = append(origins, node.otherFlavors...)
		}
	}
}

func (g *graph) knows(origin string) bool {
	_, known := g.nodes[origin]
	return known
}

// sort returns the origins, each after those that it depends on, also by way of ports that are not among them.
func (g *graph) sort(origins []string) (sorted []string) {
	g.learn(origins)
	s := sorter{graph: g, exactly: map[string]int{}, inSomeFlavor: map[string]int{}, after: make([][]int, len(origins))}
	for i, origin := range origins {
		s.exactly[g.nodes[origin].self] = i
		s.inSomeFlavor[origin] = i
	}
	all := make([]int, len(origins))
	for i, origin := range origins {
		all[i] = i
		seen := map[string]bool{}
		s.addEdges(i, g.nodes[origin].needs, true, seen)
		s.addEdges(i, g.nodes[origin].otherFlavors, false, seen)
	}
	for _, e := range s.doubtful {
		if !slices.Contains(s.after[e.from], e.to) && !slices.Contains(postorder(s.after, e.to), e.from) {
			s.after[e.from] = append(s.after[e.from], e.to)
		}
	}
	for _, i := range postorder(s.after, all...) {
		sorted = append(sorted, origins[i])
	}
	return sorted
}

// A sorter has the edges among the listed ports, which it knows by their indices.
type sorter struct {
	*graph
	exactly, inSomeFlavor map[string]int
	after                 [][]int
	// doubtful edges are those that only another flavor has, or leads to. They count where that makes no cycle.
	doubtful []edge
}

type edge struct{ from, to int }

func (s *sorter) addEdges(from int, needs []string, isSure bool, seen map[string]bool) {
	for _, origin := range needs {
		if seen[origin] {
			continue
		}
		seen[origin] = true
		to, isListed := s.exactly[s.nodes[origin].self]
		if isListed && isSure {
			s.after[from] = append(s.after[from], to)
			continue
		}
		if !isListed {
			to, isListed = s.inSomeFlavor[ports.WithoutFlavor(origin)]
		}
		if isListed {
			s.doubtful = append(s.doubtful, edge{from, to})
		}
		s.addEdges(from, s.nodes[origin].needs, isSure, seen)
	}
}

// postorder returns all that the starts lead to, each after those that it leads to. It breaks a cycle where that closes.
func postorder(edges [][]int, starts ...int) (order []int) {
	visited := make([]bool, len(edges))
	var visit func(nodes []int)
	visit = func(nodes []int) {
		for _, node := range nodes {
			if !visited[node] {
				visited[node] = true
				visit(edges[node])
				order = append(order, node)
			}
		}
	}
	visit(starts)
	return order
}
