package affected

import (
	"fmt"
	"maps"
	"slices"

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
	lookup := func(origin string) portNode { return ask(asker, tree.Tree, origin, isListed[origin]) }
	g := graph{lookup: lookup, Progress: progress}
	sorted = g.sort(origins)
	for _, origin := range slices.Sorted(maps.Keys(g.nodes)) {
		if err := g.nodes[origin].Err; err != nil {
			warnings = append(warnings, fmt.Sprintf("%s may be out of order, as may what depends on it: %v", origin, err))
		}
	}
	return sorted, warnings, nil
}

func ask(asker *portmake.Asker, tree ports.Tree, origin string, isListed bool) portNode {
	if !tree.IsPort(origin) {
		return portNode{self: origin}
	}
	d := asker.Port(origin).Describe()
	node := portNode{self: d.Origin, Err: d.Err}
	for _, dependency := range d.Dependencies {
		node.needs = append(node.needs, dependency.Origin)
	}
	slices.Sort(node.needs)
	if isListed {
		node.otherFlavors = portmake.OtherFlavors(origin, d.Flavors, ports.Flavor(d.Origin))
	}
	return node
}
