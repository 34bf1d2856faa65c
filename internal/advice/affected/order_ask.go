package affected

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// InOrder sorts origins by what make says of each port under the settings.
// Its warnings name the ports that could not be asked.
func InOrder(
	origins []string, s buildsettings.Settings, tree portmake.Tree, progress parallel.Progress,
) (sorted, warnings []string, err error) {
	if len(origins) < 2 {
		return origins, nil, nil
	}
	config, err := s.Nodes()
	if err != nil {
		return nil, nil, err
	}
	asker, err := tree.Expecting(2*len(origins), config).Under(config, "")
	if err != nil {
		return nil, nil, err
	}
	defer asker.Close()

	isListed := map[string]bool{}
	for _, origin := range origins {
		isListed[origin] = true
	}
	lookup := func(origin string) Node { return ask(asker, tree.Tree, origin, isListed[origin]) }
	g := Graph{Lookup: lookup, Progress: progress}
	sorted = g.Sort(origins)
	for _, origin := range slices.Sorted(maps.Keys(g.nodes)) {
		if err := g.nodes[origin].Err; err != nil {
			warnings = append(warnings, fmt.Sprintf("%s may be out of order, as may what depends on it: %v", origin, err))
		}
	}
	return sorted, warnings, nil
}

func ask(asker *portmake.Asker, tree ports.Tree, origin string, isListed bool) Node {
	if !tree.IsPort(origin) {
		return Node{Self: origin}
	}
	values, err := asker.Port(origin).Expand(portmake.DependsQuestion, "${FLAVORS}", "${FLAVOR}")
	if err != nil {
		return Node{Self: origin, Err: err}
	}
	flavor := strings.TrimSpace(values[2])
	node := Node{Self: ports.WithFlavor(origin, flavor)}
	for _, dependency := range portmake.DependenciesIn(values[0], tree.Dir) {
		node.Needs = append(node.Needs, dependency.Origin)
	}
	slices.Sort(node.Needs)
	if isListed {
		node.OtherFlavors = portmake.OtherFlavors(origin, strings.Fields(values[1]), flavor)
	}
	return node
}
