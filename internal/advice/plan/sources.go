package plan

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/ports"
)

// This file tells where a package comes from. A kept build and a repository's are judged by the same rule, in willDo.

// settle chooses a node's source, and brings what its package needs to run.
func (d *decider) settle(n *node) {
	if n.isSettled {
		return
	}
	n.isSettled = true
	asked := d.open.Count
	isForced := d.Force && n.Was != "" && d.isNamed(d.portOf[n.Replaces[0].Name])
	if !isForced && (d.takeFirst(n, Reuse, d.keptFor(n)) || d.open.Count == asked && d.takeFirst(n, Fetch, d.offeredFor(n))) {
		return
	}
	// A draft must not go on to ask all about a build that the next answer may spare.
	if d.open.Count > asked || !d.learnPort(n) {
		return
	}
	switch {
	case n.Port.Err != nil:
		n.IsFailure = true
		n.passOver(n.Port.Err.Error())
	case n.Port.Refusal != "":
		n.passOver("make refuses it: " + n.Port.Refusal)
	case d.isDowngrade(n, n.Version) && !d.isNamed(d.portOf[n.Replaces[0].Name]):
		const text = "the tree has %s, which is older than the installed %s; update the tree, or run rebuild %s"
		n.passOver(fmt.Sprintf(text, n.Version, n.Replaces[0].Version, ports.WithoutFlavor(n.Origin)))
	default:
		n.Action = Compile
		if n.Was == "" && !d.NoFetch && len(d.Repositories) > 0 {
			n.addReason(d.whyNotFetched(n))
		}
		d.addRunNeeds(n)
	}
}

func (d *decider) whyNotFetched(n *node) string {
	if reason := firstReason(d.compare(installed.Comparison{Origin: n.Origin, AsTool: n.isTool})); reason != "" {
		return reason
	}
	return "no repository has a package that will do"
}

// isDowngrade is false for a new name. The versions of php81 and php80 say nothing about the tree.
func (d *decider) isDowngrade(n *node, version string) bool {
	return n.Was != "" && !n.Renames() && d.isOlder(version, n.Replaces[0].Version)
}

// keptFor returns the builds in our repository that have the tree's version.
func (d *decider) keptFor(n *node) (builds []Build) {
	for _, b := range d.Kept {
		if b.Origin != n.Origin || !d.learnPort(n) || b.Packages[0].Version != n.Version {
			continue
		}
		if n.Was != "" && d.isNamed(d.portOf[n.Replaces[0].Name]) || !d.isDowngrade(n, n.Version) {
			builds = append(builds, b)
		}
	}
	return builds
}

// offeredFor returns a build for each repository from which the machine has had packages.
func (d *decider) offeredFor(n *node) (builds []Build) {
	if d.NoFetch || len(d.Repositories) == 0 {
		return nil
	}
	// A catalogue takes long to ask, and has no custom package.
	asked := d.open.Count
	if !d.compare(installed.Comparison{Origin: n.Origin, AsTool: n.isTool}).IsEmpty() || d.open.Count > asked && d.Offers[n.Name] == nil {
		return nil
	}
	for _, p := range n.Replaces {
		if p.Subpackage != "" {
			d.offers(p.Name)
		}
	}
	for _, main := range d.offers(n.Name) {
		if slices.Contains(d.Repositories, main.Repository) && main.Port() == n.Origin && d.isVersionEnough(n, main.Version) {
			packages := d.withSubpackages(main)
			b := Build{Origin: n.Origin, Settings: main.Note, Against: Against(packages, nil)}
			for _, p := range packages {
				b.Packages = append(b.Packages, File{Package: p})
			}
			builds = append(builds, b)
		}
	}
	return builds
}

// withSubpackages adds those of the same port that have been asked for.
func (d *decider) withSubpackages(first pkg.Package) []pkg.Package {
	packages := []pkg.Package{first}
	for _, offers := range d.Offers {
		for _, p := range offers {
			if p.Origin == first.Origin && p.Flavor == first.Flavor && p.Repository == first.Repository && p.Name != first.Name {
				packages = append(packages, p)
			}
		}
	}
	slices.SortFunc(packages, func(a, b pkg.Package) int { return cmp.Compare(a.Subpackage, b.Subpackage) })
	return packages
}

func (d *decider) isVersionEnough(n *node, version string) bool {
	for _, bound := range d.bounds[n.Origin] {
		if version != n.Port.Version && !d.admits(bound, version) {
			return false
		}
	}
	return !d.isDowngrade(n, version)
}

func (d *decider) takeFirst(n *node, action Action, builds []Build) bool {
	for _, b := range builds {
		if d.Unfit[b.ID()] || !d.willDo(n, b) {
			continue
		}
		if requires, uses, fits := d.fit(n, b); fits {
			n.Action, n.Build, n.Version = action, b, b.Packages[0].Version
			n.requires, n.uses = append(n.requires, requires...), append(n.uses, uses...)
			return true
		}
	}
	return false
}

// willDo reports whether a build has all that is wanted, and is what today's settings would give.
func (d *decider) willDo(n *node, b Build) bool {
	has := map[string]bool{}
	for _, p := range b.Packages {
		has[p.Subpackage] = true
	}
	for _, p := range n.Replaces {
		if !has[p.Subpackage] {
			return false
		}
	}
	for _, subpackage := range n.Subpackages {
		if !has[subpackage] {
			return false
		}
	}
	main := b.Packages[0]
	if main.Subpackage == "" && main.Name != n.Name && n.Port.Origin != "" || n.wouldKeepAnOption(main.Package) {
		return false
	}
	c := installed.Comparison{Origin: n.Origin, Settings: b.Settings, AsTool: n.isTool}
	if b.Settings != "" || main.FileName != "" { // That an offer's port is not custom has been asked already.
		c.Options = installed.OptionsText(main.Options)
	}
	return d.compare(c).IsEmpty()
}

// wouldKeepAnOption is true if an option is the reason for a step, and p has it just as wrong as the installed package.
func (n *node) wouldKeepAnOption(p pkg.Package) bool {
	if !slices.ContainsFunc(n.Effects, func(e affected.Effect) bool { return e.Kind == affected.OptionEffect }) {
		return false
	}
	return maps.Equal(p.Options, n.Replaces[0].Options)
}

// fit reports whether a build will work with the dependencies that will be there, and returns those.
func (d *decider) fit(n *node, b Build) (requires []*node, uses []string, fits bool) {
	future := pkg.SetOf(b.Contents())
	isSure := true // All libraries that will be there are known.
	for _, file := range b.Packages {
		for _, dependency := range file.Dependencies {
			if _, isOwn := future[dependency.Name]; isOwn {
				continue
			}
			p, giver := d.futureOf(dependency, n)
			switch {
			case p.Name == "" || !d.isBuiltFor(n, b, p, giver):
				return nil, nil, false
			case giver != nil && giver.Was == "" || giver != nil && giver.Renames():
				requires = append(requires, giver)
			default:
				uses = append(uses, p.Name)
			}
			future[p.Name] = p
			isSure = isSure && (giver == nil || giver.Action == Reuse || giver.Action == Fetch)
		}
	}
	// Otherwise the run sees to it, once they are there.
	return requires, uses, !isSure || d.missingLibrary(b.Contents(), future) == ""
}

// futureOf returns a dependency as it will be, and the node that gives it, if any. It has no name if it cannot be had.
func (d *decider) futureOf(dependency pkg.Dependency, user *node) (pkg.Package, *node) {
	giver := d.replacing[d.portOf[dependency.Name].Origin]
	p, isInstalled := d.packages[dependency.Name]
	if !isInstalled || giver != nil && giver.Renames() && giver.Action != Pass {
		giver, isInstalled = d.bringByName(dependency, user), false
	}
	if giver == nil {
		return p, nil
	}
	d.settle(giver)
	switch {
	case giver.Action == Pass && isInstalled:
		return p, nil
	case giver.Action == Pass || !giver.gives(dependency.Name):
		return pkg.Package{}, nil
	case giver.Action == Reuse || giver.Action == Fetch:
		return pkg.SetOf(giver.Build.Contents())[dependency.Name], giver
	}
	// Its note is not known yet, and so is no build's.
	return pkg.Package{Install: pkg.Install{Name: dependency.Name, Version: giver.Version, Note: "new"}}, giver
}

// isBuiltFor holds a build to the very package that it must follow, and to the version of any other that is custom.
func (d *decider) isBuiltFor(n *node, b Build, dependency pkg.Package, giver *node) bool {
	against := b.Against[dependency.Name]
	if slices.Contains(n.leaders, dependency.Name) || slices.Contains(d.Follows[n.Name], dependency.Name) && dependency.Note != "" {
		return against == IdentityOf(dependency)
	}
	if against.Version == dependency.Version || dependency.Version == "" {
		return true
	}
	if giver != nil {
		return d.compare(installed.Comparison{Origin: giver.Origin, AsTool: giver.isTool}).IsEmpty()
	}
	port, isPort := d.portOf[dependency.Name]
	return !isPort || dependency.Repository != "" && dependency.Note == "" || !d.isCustom(port)
}
