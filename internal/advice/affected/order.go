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
	origins []string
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

	listed, needs := map[string][]Change{}, map[string]*need{}
	var pending []string
	for _, change := range changes {
		port := withoutFlavor(change.Origin)
		listed[port], pending, needs[change.Origin] = append(listed[port], change), append(pending, change.Origin), new(need)
	}
	for len(pending) > 0 {
		asked := pending
		pending = nil
		for i, n := range parallel.Map(asked, q.Progress, func(origin string) need { return needOf(asker, q.Tree.Dir, origin, listed[origin] != nil) }) {
			if *needs[asked[i]] = n; n.err != nil {
				warnings = append(warnings, fmt.Sprintf("%s may be out of order, as may what depends on it: %v", asked[i], n.err))
			}
			for _, origin := range n.origins {
				if needs[origin] == nil {
					needs[origin], pending = new(need), append(pending, origin)
				}
			}
		}
	}
	return dependenciesFirst(changes, listed, needs), warnings, nil
}

// needOf counts a listed port's other flavors among its needs, since any of them may be the one that is installed.
func needOf(asker *portmake.Asker, tree, origin string, allFlavors bool) need {
	values, err := asker.Port(origin).Expand(append([]string{dependsQuestion}, portmake.FlavorQuestions...)...)
	if err != nil {
		return need{err: err}
	}
	var n need
	for dependency := range strings.FieldsSeq(values[0]) {
		if parts := strings.Split(dependency, ":"); len(parts) > 1 {
			if other := strings.TrimSuffix(strings.TrimPrefix(parts[1], tree+"/"), "@"); ports.IsPort(tree, withoutFlavor(other)) {
				n.origins = append(n.origins, other)
			}
		}
	}
	if allFlavors {
		n.origins = append(n.origins, portmake.Flavors(origin, values[1:])[1:]...)
	}
	slices.Sort(n.origins)
	n.origins = slices.Compact(n.origins)
	return n
}

// dependenciesFirst breaks a cycle where it closes.
func dependenciesFirst(changes []Change, listed map[string][]Change, needs map[string]*need) (ordered []Change) {
	visited := map[string]bool{}
	var visit func(origin string)
	visit = func(origin string) {
		if visited[origin] {
			return
		}
		visited[origin] = true
		for _, other := range needs[origin].origins {
			visit(other)
		}
		for _, change := range listed[withoutFlavor(origin)] {
			if change.Origin == origin {
				ordered = append(ordered, change)
			} else if change.Origin == withoutFlavor(origin) || origin == withoutFlavor(origin) {
				visit(change.Origin) // It may be this very flavor.
			}
		}
	}
	for _, change := range changes {
		visit(change.Origin)
	}
	return ordered
}
