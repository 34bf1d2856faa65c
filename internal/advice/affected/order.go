package affected

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// A dependency is written as file:origin@flavor:target.
const dependsQuestion = "${PKG_DEPENDS} ${FETCH_DEPENDS} ${EXTRACT_DEPENDS} ${PATCH_DEPENDS} ${BUILD_DEPENDS} ${LIB_DEPENDS} ${RUN_DEPENDS} ${_UNIFIED_DEPENDS}"

// A need is what one flavor of a port depends on.
type need struct {
	self    string // The port and its flavor, even if that is the default.
	origins []string
	others  []string // A listed port's other flavors, since any of them may be the one that is installed.
	err     error
}

// Order puts each change after those that its port depends on, also by way of
// ports that are not listed. Its warnings name the ports that could not be asked.
func Order(changes []Change, q Query) (ordered []Change, warnings []string, err error) {
	if len(changes) < 2 {
		return changes, nil, nil
	}
	present, err := newReplay(q.New, q.New, q.Tree.Dir)
	if err != nil {
		return nil, nil, err
	}
	defer present.remove()
	asker, err := present.asker(q.Tree.Expecting(2*len(changes), present.nodes), "")
	if err != nil {
		return nil, nil, err
	}
	defer asker.Close()

	listed, needs := map[string]bool{}, map[string]*need{}
	var pending []string
	for _, change := range changes {
		listed[change.Origin], pending, needs[change.Origin] = true, append(pending, change.Origin), new(need)
	}
	for len(pending) > 0 {
		asked := pending
		pending = nil
		for i, n := range parallel.Map(asked, q.Progress, func(origin string) need { return needOf(asker, q.Tree.Dir, origin, listed[origin]) }) {
			if *needs[asked[i]] = n; n.err != nil {
				warnings = append(warnings, fmt.Sprintf("%s may be out of order, as may what depends on it: %v", asked[i], n.err))
			}
			for _, origin := range slices.Concat(n.origins, n.others) {
				if needs[origin] == nil {
					needs[origin], pending = new(need), append(pending, origin)
				}
			}
		}
	}
	return dependenciesFirst(changes, needs), warnings, nil
}

func needOf(asker *portmake.Asker, tree, origin string, allFlavors bool) need {
	values, err := asker.Port(origin).Expand(append([]string{dependsQuestion}, portmake.FlavorQuestions...)...)
	if err != nil {
		return need{self: origin, err: err}
	}
	n := need{self: withoutFlavor(origin) + "@" + strings.TrimSpace(values[2])}
	for dependency := range strings.FieldsSeq(values[0]) {
		if parts := strings.Split(dependency, ":"); len(parts) > 1 {
			if other := strings.TrimSuffix(strings.TrimPrefix(parts[1], tree+"/"), "@"); ports.IsPort(tree, withoutFlavor(other)) {
				n.origins = append(n.origins, other)
			}
		}
	}
	if allFlavors {
		n.others = portmake.Flavors(origin, values[1:])[1:]
	}
	slices.Sort(n.origins)
	n.origins = slices.Compact(n.origins)
	return n
}

// dependenciesFirst heeds what a port surely needs. What only another flavor needs, or is needed as, counts where that makes no cycle.
func dependenciesFirst(changes []Change, needs map[string]*need) (ordered []Change) {
	exactly, someFlavor := map[string]int{}, map[string]int{}
	for i, change := range changes {
		exactly[needs[change.Origin].self], someFlavor[change.Origin] = i, i
	}
	after := make([][]int, len(changes))
	var doubtful [][2]int
	for i, change := range changes {
		seen := map[string]bool{}
		var walk func(origins []string, sure bool)
		walk = func(origins []string, sure bool) {
			for _, origin := range origins {
				if seen[origin] {
					continue
				}
				seen[origin] = true
				if j, isListed := exactly[needs[origin].self]; isListed && sure {
					after[i] = append(after[i], j)
					continue
				} else if isListed {
					doubtful = append(doubtful, [2]int{i, j})
				} else if j, isListed := someFlavor[withoutFlavor(origin)]; isListed {
					doubtful = append(doubtful, [2]int{i, j})
				}
				walk(needs[origin].origins, sure)
			}
		}
		walk(needs[change.Origin].origins, true)
		walk(needs[change.Origin].others, false)
	}
	for _, edge := range doubtful {
		if !slices.Contains(after[edge[0]], edge[1]) && !slices.Contains(postorder(after, edge[1]), edge[0]) {
			after[edge[0]] = append(after[edge[0]], edge[1])
		}
	}
	all := make([]int, len(changes))
	for i := range all {
		all[i] = i
	}
	for _, i := range postorder(after, all...) {
		ordered = append(ordered, changes[i])
	}
	return ordered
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
