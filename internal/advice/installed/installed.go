// Package installed tells which of the installed packages no longer match the settings.
//
// [List] asks pkg what is there, past.go works out the settings that each
// package was built with, and [Inventory.Review] compares those with today's.
package installed

import (
	"cmp"
	"fmt"
	"slices"

	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/ports"
)

// A Port is one flavor of a port, with the packages that its build gave: one, unless it has subpackages.
type Port struct {
	// Origin is today's, with the flavor.
	Origin   string
	Packages []pkg.Package
}

// An Inventory is what pkg has.
type Inventory struct {
	Pkg pkg.Tool
	// Packages has all, also those that are no ports.
	Packages []pkg.Package
	Ports    []Port // In the order of their origins.
	// Notes name the packages that have no port in the tree.
	Notes []string
}

// List asks pkg, and follows the origins that have moved.
func List(tool pkg.Tool, tree ports.Tree) (Inventory, error) {
	packages, err := tool.Installed()
	if err != nil {
		return Inventory{}, err
	}
	inventory := Inventory{Pkg: tool, Packages: packages}
	follow := tree.Follower()
	byOrigin := map[string][]pkg.Package{}
	for _, p := range packages {
		if !p.IsPort() {
			continue
		}
		origin, note := follow(p.Port())
		switch {
		case origin == "":
			inventory.Notes = append(inventory.Notes, note)
		case !isOrigin(tree, origin) || !tree.IsPort(origin):
			inventory.Notes = append(inventory.Notes, fmt.Sprintf("%s is passed over, since it is not in %s", origin, tree.Dir))
		default:
			byOrigin[origin] = append(byOrigin[origin], p)
		}
	}
	for origin, packages := range byOrigin {
		slices.SortStableFunc(packages, func(a, b pkg.Package) int { return cmp.Compare(a.Subpackage, b.Subpackage) })
		inventory.Ports = append(inventory.Ports, Port{origin, packages})
	}
	slices.SortFunc(inventory.Ports, func(a, b Port) int { return cmp.Compare(a.Origin, b.Origin) })
	return inventory, nil
}

// isOrigin is false for a path that would lead out of the tree.
func isOrigin(tree ports.Tree, word string) bool {
	clean, _ := tree.CleanOrigins([]string{word})
	return slices.Equal(clean, []string{word})
}

// PortOf returns the port that a package belongs to.
func (inv Inventory) PortOf(name string) (port Port, found bool) {
	for _, port := range inv.Ports {
		if port.Has(name) {
			return port, true
		}
	}
	return Port{}, false
}

// Has reports whether a package is one of the port's.
func (p Port) Has(name string) bool {
	return slices.ContainsFunc(p.Packages, func(each pkg.Package) bool { return each.Name == name })
}

// IsNamedBy reports whether an origin from the user stands for the port. One without a flavor stands for each.
func (p Port) IsNamedBy(origin string) bool {
	if ports.Flavor(origin) == "" {
		return ports.WithoutFlavor(origin) == ports.WithoutFlavor(p.Origin)
	}
	return origin == p.Origin
}

// Matching returns the packages of some origins, or all for nil.
func (inv Inventory) Matching(origins []string) (packages []pkg.Package) {
	for _, port := range inv.Ports {
		if origins == nil || slices.ContainsFunc(origins, port.IsNamedBy) {
			packages = append(packages, port.Packages...)
		}
	}
	return packages
}
