package plan

import (
	"cmp"
	"fmt"
	"slices"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// This file tells which installed ports are due, and what becomes of each.

func (d *decider) isNamed(port installed.Port) bool { return port.IsNamedBy(d.Origins) }

func (d *decider) addIfDue(port installed.Port) {
	var change affected.Change
	followings := d.Followers[port.Origin]
	if !d.Done[port.Origin] {
		isInScope := d.Origins == nil || d.isNamed(port)
		if isInScope {
			change = d.ownReasons(port)
		}
		for _, f := range d.brokenBy(port) {
			if isInScope || d.isNamed(d.portOf[f.Leader]) {
				followings = append(slices.Clip(followings), f)
			}
		}
	}
	if change.IsEmpty() && followings == nil {
		return
	}
	n := d.replace(port, change)
	n.isRoot = true
	for _, f := range followings {
		n.addReason(f.Reason)
		n.leaders = append(n.leaders, f.Leader)
	}
}

// ownReasons returns why a port is due, whatever happens to others.
func (d *decider) ownReasons(port installed.Port) affected.Change {
	main := port.Packages[0]
	change := d.outdated(port)
	add := func(text string) {
		change.Origin = port.Origin
		change.Effects = append(slices.Clip(change.Effects), affected.Effect{Text: text})
	}
	if change.IsEmpty() && !d.isSpared(port) {
		d.current = append(d.current, port.Origin)
	} else if !change.IsEmpty() && main.Repository != "" && d.BuiltWith[main.Name] == "" {
		add("it came from the repository " + main.Repository + ", without your settings")
	}
	if gone, origin := d.lostDependency(port, cmp.Or(change.Successor, port.Origin)); gone != "" {
		add("it depends on " + gone + ", which is gone, and its port now names another")
		change.Successor = origin
	}
	if d.Force && d.isNamed(port) {
		add("you have asked for it with -f")
	}
	if d.Newer && d.customReason(port) != "" {
		if tree, isKnown := d.describe(port.Origin); isKnown && tree.Err == nil && d.isOlder(main.Version, tree.Version) {
			add("the tree has a newer version")
		}
	}
	return change
}

// outdated returns how today's settings change a port's packages.
func (d *decider) outdated(port installed.Port) affected.Change {
	for _, p := range port.Packages {
		if change := d.changeFor(port, d.sinceItsBuild(port, p)); !change.IsEmpty() {
			return change
		}
	}
	return affected.Change{}
}

func (d *decider) sinceItsBuild(port installed.Port, p pkg.Package) installed.Comparison {
	return installed.Comparison{Origin: port.Origin, Settings: d.BuiltWith[p.Name], Options: installed.OptionsText(p.Options)}
}

// changeFor makes a comparison for an installed port. If that is only a tool, the settings for all ports do not count.
func (d *decider) changeFor(port installed.Port, c installed.Comparison) affected.Change {
	if !d.isUnwanted(port) {
		return d.compare(c)
	}
	asTool := c
	asTool.AsTool = true
	if change := d.compare(asTool); !change.IsEmpty() || d.isSpared(port) {
		return change
	}
	change := d.compare(c)
	if !change.IsEmpty() && d.isNeededToBuild(port) {
		d.tools[ports.WithoutFlavor(port.Origin)] = true
		return affected.Change{}
	}
	return change
}

// isUnwanted is true for what pkg autoremove would take, unless the request names it.
func (d *decider) isUnwanted(port installed.Port) bool {
	for _, p := range port.Packages {
		if d.wanted[p.Name] {
			return false
		}
	}
	return !d.isNamed(port)
}

// isSpared reports whether an installed port is known to be only a tool.
func (d *decider) isSpared(port installed.Port) bool {
	bare := ports.WithoutFlavor(port.Origin)
	return d.isUnwanted(port) && (d.tools[bare] || slices.Contains(d.Tools, bare))
}

// isNeededToBuild reports whether the build of any installed port takes this one. Pkg does not record that, so make is asked.
func (d *decider) isNeededToBuild(port installed.Port) bool {
	if d.buildDeps == nil {
		var direct []string
		for _, each := range d.Ports {
			description, isKnown := d.describe(each.Origin)
			if !isKnown {
				direct = append(direct, pkg.Names(each.Packages)...) // In a draft, all are spared.
			}
			for _, need := range description.Dependencies {
				if tool, isInstalled := d.installedAs(need.Origin); isInstalled && !need.IsForRunning() {
					direct = append(direct, pkg.Names(tool.Packages)...)
				}
			}
		}
		d.buildDeps = d.packages.Closure(direct...)
	}
	return d.buildDeps[port.Packages[0].Name]
}

// installedAs returns the port that a dependency names. Any flavor will do if it names none.
func (d *decider) installedAs(origin string) (port installed.Port, isInstalled bool) {
	for _, port := range d.flavors[ports.WithoutFlavor(origin)] {
		if port.Origin == origin || ports.Flavor(origin) == "" {
			return port, true
		}
	}
	return installed.Port{}, false
}

// lostDependency finds php81 for an extension, once the user has put php82 in its place. It also returns the flavor that has moved on.
func (d *decider) lostDependency(port installed.Port, origin string) (gone, successor string) {
	main := port.Packages[0]
	for _, dependency := range main.Dependencies {
		if there := d.packages[dependency.Name].Origin; there == dependency.Origin || there != "" && there == d.Moved[dependency.Origin] {
			continue
		}
		for _, flavor := range []string{origin, ports.WithoutFlavor(origin)} {
			if description, _ := d.describe(flavor); description.Refusal == "" && d.namesAnother(description, main, dependency) {
				return dependency.Name, description.Origin
			}
		}
	}
	return "", ""
}

func (d *decider) namesAnother(description portmake.Description, p pkg.Package, gone pkg.Dependency) (namesAnother bool) {
	for _, need := range description.Dependencies {
		if ports.WithoutFlavor(need.Origin) == gone.Origin && ports.Flavor(need.Origin) == "" {
			return false
		}
		if other, isInstalled := d.installedAs(need.Origin); isInstalled && need.IsForRunning() {
			name := other.Packages[0].Name
			namesAnother = namesAnother || name == gone.Name || !p.DependsOn(name)
		}
	}
	return namesAnother
}

// brokenBy returns the packages that a port has to catch up with, though no run of ours is under way.
func (d *decider) brokenBy(port installed.Port) (followings []Following) {
	for _, p := range port.Packages {
		followings = slices.Concat(followings, d.lostLibraries(p), d.Stranded[p.Name])
		for _, leader := range d.customLeaders(p) {
			if p.Note == "" {
				followings = append(followings, Following{leader, "its default build does not fit your " + leader})
			}
		}
	}
	return followings
}

// customLeaders returns those of the user's own builds that a package has had to follow.
func (d *decider) customLeaders(p pkg.Package) (leaders []string) {
	for _, leader := range d.Follows[p.Name] {
		if port, isPort := d.portOf[leader]; isPort && d.packages[leader].Note != "" && d.isCustom(port) {
			leaders = append(leaders, leader)
		}
	}
	return leaders
}

func (d *decider) isCustom(port installed.Port) bool {
	return !d.changeFor(port, installed.Comparison{Origin: port.Origin}).IsEmpty()
}

// replace returns the node that replaces an installed port, and makes it if there is none.
func (d *decider) replace(port installed.Port, change affected.Change) *node {
	if n := d.replacing[port.Origin]; n != nil {
		return n
	}
	if change.IsEmpty() && !d.Done[port.Origin] {
		change = d.compare(d.sinceItsBuild(port, port.Packages[0])) // Whatever brings it here, it gets today's settings.
	}
	n := &node{Step: Step{Change: change, Replaces: port.Packages, Was: port.Origin}, isTool: d.isSpared(port)}
	n.Origin = cmp.Or(change.Successor, port.Origin)
	d.nodes, d.replacing[port.Origin] = append(d.nodes, n), n
	if !d.learnPort(n) {
		n.isSettled = true // That has to wait for the next draft.
		return n
	}
	if why := d.objectionTo(n); why != "" {
		n.passOver(why)
	}
	if d.giving[n.Origin] == nil {
		d.giving[n.Origin] = n
	}
	if n.Renames() && n.Action != Pass {
		d.addFollowers(n)
	}
	return n
}

// learnPort fills in what make says, and reports whether that is known.
func (d *decider) learnPort(n *node) bool {
	port, isKnown := d.describe(n.Origin)
	if isKnown && port.Err == nil {
		n.Origin, n.Name, n.Version = port.Origin, port.Name, port.Version
	}
	n.Port = port
	return isKnown
}

func (d *decider) objectionTo(n *node) string {
	for _, p := range n.Replaces {
		if p.Locked {
			return p.Name + " is locked; see pkg unlock"
		}
	}
	if d.Failed[n.Was] {
		return "it failed"
	}
	if n.Port.Err != nil {
		n.IsFailure = true
		return n.Port.Err.Error()
	}
	if _, isTaken := d.packages[n.Name]; n.Renames() && (isTaken || d.giving[n.Origin] != nil) {
		return fmt.Sprintf("%s gives way to %s, which is there already; pkg delete removes the old one", n.Replaces[0].Name, n.Name)
	}
	return d.blocked[n.Was]
}

// addFollowers is for a package that gets another name. All that name the old one must change with it.
func (d *decider) addFollowers(leader *node) {
	old := leader.Replaces[0].Name
	for _, p := range d.Packages {
		port, isPort := d.portOf[p.Name]
		if !p.DependsOn(old) || port.Origin == leader.Was {
			continue
		}
		if !isPort {
			d.block(leader, fmt.Sprintf("%s would have to follow its new name, and has no port", p.Name))
			return
		}
		follower := d.replace(port, affected.Change{})
		follower.addReason(fmt.Sprintf("it depends on %s, which becomes %s", old, leader.Name))
		follower.leaders = append(follower.leaders, leader.Name)
		follower.requires = append(follower.requires, leader)
		leader.followers = append(leader.followers, follower)
	}
}

func (d *decider) block(leader *node, why string) {
	if d.blocked[leader.Was] == "" {
		d.blocked[leader.Was], d.isOutdated = why, true
	}
}
