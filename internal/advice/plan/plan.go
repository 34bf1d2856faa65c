// Package plan decides what a rebuild has to do.
//
// [Decide] is a function of plain values: it turns [Facts] into a [Plan], and runs nothing. Which facts it
// needs depends on the ones that it has, so it also returns the [Questions] that are still open.
// A [Gatherer] puts those to pkg and make, until none is left.
//
// The decision has four parts, with a file each: which installed ports are due (due.go), where each
// package comes from (sources.go), what else its build needs (needs.go), and the order (order.go).
package plan

import (
	"slices"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/portmake"
)

// A Plan is the work that a request takes.
type Plan struct {
	// Steps come after those that they depend on.
	Steps      []Step
	PassedOver []Step
	// Current are the installed ports that were found to match today's settings.
	Current []string
	// Tools are the ports, without their flavors, that are here or will come only to build others.
	Tools []string
}

// An Action says where a step's package comes from.
type Action string

// The actions, of which the first that will do is taken.
const (
	Reuse   Action = "reuse"
	Fetch   Action = "fetch"
	Compile Action = "build"
	Pass    Action = "pass"
)

// A Step is one port whose package is to be installed.
type Step struct {
	// Change has the port's origin, in the flavor that is to come, and the reasons as its effects.
	affected.Change
	Action        Action
	Name, Version string // Of the main package.

	// Replaces has the installed packages, and Was the origin of those. A missing dependency has neither.
	Replaces []pkg.Package
	Was      string

	// Port is what make says of it. One that is fetched need not have been asked.
	Port portmake.Description
	// Sources are other ports that its build unpacks or builds, and does not install.
	Sources []portmake.Description
	// Build is the package to reuse or fetch.
	Build Build
	// After has the origins of the earlier steps that it depends on.
	After []string
	// Follows is set if it must be built against another step's package.
	Follows bool

	// Why is the reason to pass it over. That counts as a failure if make could not read the port.
	Why       string
	IsFailure bool
}

// Renames reports whether the main package is installed, and gets another name.
func (s Step) Renames() bool {
	return len(s.Replaces) > 0 && s.Replaces[0].Subpackage == "" && s.Name != "" && s.Name != s.Replaces[0].Name
}

// A Build is the packages that one build of a port gave, the main one first.
type Build struct {
	Origin   string `json:"origin"`
	Packages []File `json:"packages"`
	// Settings is the hash of those that it matches, or "" for none.
	Settings string `json:"settings,omitempty"`
	// Against has the dependencies as they were when it was built, by their names.
	Against map[string]Identity `json:"against,omitempty"`
}

// A File is a package that is not installed. It has a FileName in our repository once it is on the disk.
type File struct {
	pkg.Package `json:"package"`
	FileName    string `json:"file"`
}

// ID tells one build from another.
func (b Build) ID() string {
	main := b.Packages[0]
	return main.Repository + "/" + main.Name + "-" + main.Version + "/" + main.FileName
}

// Contents returns the packages alone.
func (b Build) Contents() (packages []pkg.Package) {
	for _, file := range b.Packages {
		packages = append(packages, file.Package)
	}
	return packages
}

// Only returns the build without the subpackages that are not among some packages.
func (b Build) Only(packages []pkg.Package) Build {
	all := b.Packages
	b.Packages = nil
	for _, file := range all {
		if slices.Contains(pkg.Names(packages), file.Name) {
			b.Packages = append(b.Packages, file)
		}
	}
	return b
}

// An Identity tells the builds of one package apart, as far as its dependents care.
type Identity struct {
	Version string `json:"version"`
	Note    string `json:"note,omitempty"`
}

// IdentityOf returns that of a package.
func IdentityOf(p pkg.Package) Identity { return Identity{p.Version, p.Note} }

// Against returns what some packages were built against. One from a repository has met only default builds.
// For any other, the installed dependencies are all that is known.
func Against(packages []pkg.Package, installed pkg.Set) map[string]Identity {
	against := map[string]Identity{}
	for _, p := range packages {
		for _, dependency := range p.Dependencies {
			if p.Repository == "" {
				against[dependency.Name] = IdentityOf(installed[dependency.Name])
			} else {
				against[dependency.Name] = Identity{Version: dependency.Version}
			}
		}
	}
	return against
}
