package plan

import (
	"fmt"
	"path"
	"slices"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// This file covers the dependencies of a port that is compiled, so that make never installs one on its own.

func (d *decider) addRunNeeds(n *node) {
	for _, need := range n.Port.Dependencies {
		if need.IsForRunning() && need.Target == "" {
			d.addNeed(n, need, n.isTool)
		}
	}
}

func (d *decider) addBuildNeeds(n *node) {
	if n.Action != Compile {
		return
	}
	for _, need := range n.Port.Dependencies {
		if need.Target != "" {
			d.addSource(n, need)
		} else if !need.IsForRunning() {
			d.addNeed(n, need, true)
		}
	}
}

// addSource is for a port that make only unpacks or builds. That is no install, but has needs of its own.
func (d *decider) addSource(n *node, source portmake.Dependency) {
	port, isKnown := d.describe(source.Origin)
	isAdded := slices.ContainsFunc(n.Sources, func(other portmake.Description) bool { return other.Origin == port.Origin })
	if !isKnown || isAdded || d.isMet(source.Pattern) {
		return
	}
	n.Sources = append(n.Sources, port)
	onlyUnpacks := slices.Contains([]string{"fetch", "checksum", "extract", "patch"}, source.Target)
	for _, need := range port.Dependencies {
		switch {
		case onlyUnpacks && (need.Kind == "BUILD" || need.IsForRunning()):
		case need.Kind == "RUN" && source.Target != "stage":
		case need.Target != "":
			d.addSource(n, need)
		default:
			d.addNeed(n, need, true)
		}
	}
}

// addNeed goes by what pkg has, and looks at files only for what no package of that port provides.
func (d *decider) addNeed(n *node, need portmake.Dependency, isTool bool) {
	if ports.WithoutFlavor(need.Origin) == ports.WithoutFlavor(n.Origin) && need.Subpackage != "" {
		return // One of its own subpackages.
	}
	bound, isBound := pkg.AsBound(need.Pattern)
	var giver *node
	if port, isInstalled := d.installedAs(need.Origin); isInstalled && !d.isLeaving(port, need) {
		if d.isEnough(port, need) {
			n.uses = append(n.uses, pkg.Names(port.Packages)...)
			return
		}
		giver = d.update(port, need)
	} else if giver = d.giving[need.Origin]; giver == nil {
		if giver = d.bringUnlessFound(n, need, isTool); giver == nil {
			return
		}
	}
	if !giver.isRoot && (giver.Was != "" || len(giver.Effects) == 0) {
		giver.addReason(n.Origin + " needs " + need.Pattern)
	}
	if need.Subpackage != "" && giver.Was != "" && !slices.Contains(giver.Subpackages, need.Subpackage) {
		giver.Subpackages = append(slices.Clip(giver.Subpackages), need.Subpackage)
	}
	if isBound && !bound.TakesAnyVersion() && !slices.Contains(d.bounds[giver.Origin], bound) {
		d.bounds[giver.Origin] = append(d.bounds[giver.Origin], bound)
		d.isOutdated = d.isOutdated || giver.Action == Fetch
	}
	n.requires = append(n.requires, giver)
}

// find looks as the framework does: among the packages for a bound, and else on the disk. A file has no package's name.
func (d *decider) find(pattern string) (name string, isThere bool) {
	bound, isBound := pkg.AsBound(pattern)
	if !isBound {
		return "", d.isOnDisk(pattern)
	}
	for _, p := range d.Packages {
		if bound.Names(p.Name) && d.admits(bound, p.Version) {
			return p.Name, true
		}
	}
	return "", false
}

func (d *decider) isMet(pattern string) bool {
	_, isThere := d.find(pattern)
	return isThere
}

// isLeaving reports whether the flavor that a dependency names is giving way to another.
func (d *decider) isLeaving(port installed.Port, need portmake.Dependency) bool {
	n := d.replacing[port.Origin]
	return n != nil && n.Action != Pass && ports.Flavor(need.Origin) != "" && n.Origin != port.Origin
}

// isEnough reports whether an installed port has the version, the soname and the subpackage that are asked for.
func (d *decider) isEnough(port installed.Port, need portmake.Dependency) bool {
	if _, isBound := pkg.AsBound(need.Pattern); isBound {
		return d.isMet(need.Pattern)
	}
	hasSubpackage, hasOtherSoname := need.Subpackage == "", false
	for _, p := range port.Packages {
		hasSubpackage = hasSubpackage || p.Subpackage == need.Subpackage
		for _, soname := range p.Provides {
			if soname == need.Pattern {
				return true
			}
			hasOtherSoname = hasOtherSoname || stemOf(soname) == stemOf(need.Pattern) && need.Pattern != stemOf(soname)+".so"
		}
	}
	return hasSubpackage && (!hasOtherSoname || d.isOnDisk(need.Pattern))
}

// update returns the node for an installed port that is not enough.
func (d *decider) update(port installed.Port, need portmake.Dependency) *node {
	isNew := d.replacing[port.Origin] == nil
	n := d.replace(port, affected.Change{})
	if isNew && !need.IsForRunning() && d.isUnwanted(port) {
		n.isTool = true
	}
	if _, isBound := pkg.AsBound(need.Pattern); isNew && isBound && !n.Renames() && n.Version == port.Packages[0].Version {
		n.passOver("the tree has only the installed " + n.Version)
	}
	return n
}

// bringUnlessFound returns the node for a port that is not installed, or nil if something else provides what is needed.
func (d *decider) bringUnlessFound(user *node, need portmake.Dependency, isTool bool) *node {
	if n := d.givingWayTo(need.Origin); n != nil {
		return n
	}
	if name, isThere := d.find(need.Pattern); isThere {
		if provider := d.replacing[d.portOf[name].Origin]; provider == nil || provider.gives(name) {
			user.uses = append(user.uses, name)
			return nil
		}
	}
	port, isKnown := d.describe(need.Origin)
	if !isKnown {
		return nil
	}
	n := d.bring(port.Origin, port.Name, isTool)
	d.learnPort(n)
	d.makeRoomFor(n)
	return n
}

// givingWayTo returns the node that turns py39-six into py311-six, where the latter is needed.
func (d *decider) givingWayTo(origin string) *node {
	for _, port := range d.flavors[ports.WithoutFlavor(origin)] {
		if port.Origin != origin && !d.Done[port.Origin] && d.compare(d.sinceItsBuild(port, port.Packages[0])).Successor == origin {
			return d.replace(port, affected.Change{})
		}
	}
	return nil
}

// bring returns the node for a missing port, and makes it if there is none.
func (d *decider) bring(origin, name string, isTool bool) *node {
	if d.giving[origin] == nil {
		n := &node{Step: Step{Change: affected.Change{Origin: origin}, Name: name}, isTool: isTool}
		if d.Failed[origin] {
			n.passOver("it failed")
		}
		d.nodes, d.giving[origin] = append(d.nodes, n), n
	}
	return d.giving[origin]
}

// bringByName is bring for a dependency of a finished package, which has a name but no flavor.
func (d *decider) bringByName(dependency pkg.Dependency, user *node) *node {
	origin := dependency.Origin
	if offers := d.Offers[dependency.Name]; len(offers) > 0 {
		origin = offers[0].Port()
	} else {
		for _, need := range user.Port.Dependencies {
			if ports.WithoutFlavor(need.Origin) == origin {
				origin = need.Origin
			}
		}
		if port, isKnown := d.describe(origin); isKnown {
			origin = port.Origin
		}
	}
	if port, isInstalled := d.installedAs(origin); isInstalled && port.Origin == origin && d.giving[origin] == nil {
		return nil // It is there under another name.
	}
	n := d.givingWayTo(origin)
	if n == nil {
		n = d.bring(origin, dependency.Name, user.isTool)
	}
	if len(n.Effects) == 0 {
		n.addReason(user.Origin + " needs " + dependency.Name)
	}
	return n
}

// makeRoomFor passes over a port such as postgresql15-client, which cannot stand beside the installed postgresql13-client.
// A new default Perl only has to wait until the old one has let go of the name perl5.
func (d *decider) makeRoomFor(n *node) {
	for _, p := range d.Packages {
		if n.Was != "" || !conflicts(n.Port, p) {
			continue
		}
		port, isPort := d.portOf[p.Name]
		if isPort && d.replacing[port.Origin] == nil && d.isRenamedBySettings(port) {
			d.replace(port, affected.Change{})
		}
		if rival := d.replacing[port.Origin]; rival != nil && rival.Renames() {
			n.requires = append(n.requires, rival)
		} else {
			n.passOver(fmt.Sprintf("it conflicts with the installed %s; replace that by hand first", p.Name))
		}
	}
}

func (d *decider) isRenamedBySettings(port installed.Port) bool {
	change := d.compare(d.sinceItsBuild(port, port.Packages[0]))
	return slices.ContainsFunc(change.Effects, func(e affected.Effect) bool { return e.Kind == affected.NameEffect })
}

func conflicts(port portmake.Description, p pkg.Package) bool {
	for _, pattern := range port.Conflicts {
		byName, _ := path.Match(pattern, p.Name)
		withVersion, _ := path.Match(pattern, p.Name+"-"+p.Version)
		if byName || withVersion {
			return true
		}
	}
	return p.Name == port.Name
}
