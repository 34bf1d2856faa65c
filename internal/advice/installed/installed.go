// Package installed tells which ports are installed, and whether a package would come out otherwise under today's settings.
package installed

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/ports"
)

// A Port is one flavor of a port, with the packages that its build gave: one, unless it has subpackages.
type Port struct {
	// Origin is today's, with the flavor.
	Origin   string
	Packages []pkg.Package // The main one first.
}

// An Inventory is what pkg has, by port.
type Inventory struct {
	// Packages has all, also those that are no ports.
	Packages []pkg.Package
	Ports    []Port // In the order of their origins.
	// Moved has the present origin for each one by which a package names a dependency that is not there so.
	Moved map[string]string
	// Notes name the packages that have no port in the tree.
	Notes []string
}

// InventoryOf finds the port of each package, and follows the origins that have moved.
func InventoryOf(packages []pkg.Package, tree ports.Tree) Inventory {
	inventory := Inventory{Packages: packages, Moved: map[string]string{}}
	follow := tree.Follower()
	byOrigin := map[string][]pkg.Package{}
	all := pkg.SetOf(packages)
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
		for _, dependency := range p.Dependencies {
			if all[dependency.Name].Origin != dependency.Origin {
				present, _ := follow(dependency.Origin)
				inventory.Moved[dependency.Origin] = ports.WithoutFlavor(present)
			}
		}
	}
	for origin, packages := range byOrigin {
		slices.SortStableFunc(packages, func(a, b pkg.Package) int { return cmp.Compare(a.Subpackage, b.Subpackage) })
		inventory.Ports = append(inventory.Ports, Port{origin, packages})
	}
	slices.SortFunc(inventory.Ports, func(a, b Port) int { return cmp.Compare(a.Origin, b.Origin) })
	return inventory
}

// List asks pkg. On a machine that has none, the inventory is empty.
func List(tree ports.Tree) (Inventory, error) {
	tool, err := pkg.Find()
	if errors.Is(err, pkg.ErrMissing) {
		return Inventory{}, nil
	}
	packages, err := tool.Installed()
	return InventoryOf(packages, tree), err
}

// PortOf returns the port that a package belongs to.
func (inv Inventory) PortOf(name string) (port Port, isPort bool) {
	for _, port := range inv.Ports {
		for _, p := range port.Packages {
			if p.Name == name {
				return port, true
			}
		}
	}
	return Port{}, false
}

// isOrigin is false for a path that would lead out of the tree.
func isOrigin(tree ports.Tree, word string) bool {
	clean, _ := tree.CleanOrigins([]string{word})
	return slices.Equal(clean, []string{word})
}

// IsNamedBy reports whether any of some origins from the user stands for the port. One without a flavor stands for each.
func (p Port) IsNamedBy(origins []string) bool {
	for _, origin := range origins {
		if origin == p.Origin || ports.Flavor(origin) == "" && ports.WithoutFlavor(origin) == ports.WithoutFlavor(p.Origin) {
			return true
		}
	}
	return false
}
