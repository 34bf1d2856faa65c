package plan

import (
	"maps"
	"slices"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/ports"
)

// A decider has the facts with some indices, and the draft that it is working on.
type decider struct {
	Facts
	open Questions

	packages pkg.Set
	portOf   map[string]installed.Port   // By the name of each package.
	flavors  map[string][]installed.Port // By the origin without its flavor.
	wanted   map[string]bool             // The packages that the user has installed, with all that they need to run.
	// providers has the installed packages by the stem of each library, such as libz.
	providers map[string][]pkg.Package
	buildDeps map[string]bool // See isNeededToBuild.

	// A draft may learn these too late, and then the next one starts with them.
	blocked map[string]string      // By installed origin, why a package cannot be renamed.
	bounds  map[string][]pkg.Bound // By origin, what its version must meet.
	draft
}

// A draft is one try at a plan.
type draft struct {
	isOutdated bool // It has learnt something too late.
	nodes      []*node
	replacing  map[string]*node // By the installed origin.
	giving     map[string]*node // By the origin to come.
	current    []string
	tools      map[string]bool
}

// A node is a step with its place among the others.
type node struct {
	Step
	isRoot    bool // It is due for reasons of its own, and not only for another node.
	isTool    bool
	isSettled bool     // Its source has been chosen, or is being.
	leaders   []string // The packages that it must be built against.
	followers []*node  // Those that name its old name.
	requires  []*node  // It cannot be had without these.
	uses      []string // The installed packages that it needs.
}

func newDecider(f Facts) *decider {
	d := &decider{
		Facts:     f,
		packages:  pkg.SetOf(f.Packages),
		portOf:    map[string]installed.Port{},
		flavors:   map[string][]installed.Port{},
		providers: map[string][]pkg.Package{},
		blocked:   map[string]string{},
		bounds:    map[string][]pkg.Bound{},
		draft:     newDraft(),
	}
	var chosen []string
	for _, p := range f.Packages {
		if !p.Automatic {
			chosen = append(chosen, p.Name)
		}
		for _, soname := range p.Provides {
			if !p.IsBackup() {
				d.providers[stemOf(soname)] = append(d.providers[stemOf(soname)], p)
			}
		}
	}
	d.wanted = d.packages.Closure(chosen...)
	for _, port := range f.Ports {
		bare := ports.WithoutFlavor(port.Origin)
		d.flavors[bare] = append(d.flavors[bare], port)
		for _, p := range port.Packages {
			d.portOf[p.Name] = port
		}
	}
	return d
}

func newDraft() draft {
	return draft{replacing: map[string]*node{}, giving: map[string]*node{}, tools: map[string]bool{}}
}

// Decide returns the plan. It is final only if no question is open.
func Decide(f Facts) (Plan, Questions) {
	d := newDecider(f)
	for {
		for _, port := range d.Ports {
			d.addIfDue(port)
		}
		// What the packages need to run comes first. All that is still missing after that is a tool.
		for i := 0; i < len(d.nodes); i++ {
			d.settle(d.nodes[i])
		}
		for i := 0; i < len(d.nodes); i++ {
			d.settle(d.nodes[i])
			d.addBuildNeeds(d.nodes[i])
		}
		d.passOverWhatIsHeldUp()
		if !d.isOutdated {
			return d.plan(), d.open
		}
		d.draft = newDraft()
	}
}

func (d *decider) plan() Plan {
	p := Plan{Current: d.current}
	for _, n := range d.inOrder() {
		switch {
		case d.Failed[n.Origin] || d.Failed[n.Was]: // The run has said so already.
		case n.Action == Pass:
			p.PassedOver = append(p.PassedOver, n.Step)
		default:
			isItsLeader := func(other *node) bool { return slices.Contains(other.followers, n) }
			n.Follows = d.Followers[n.Was] != nil || slices.ContainsFunc(n.requires, isItsLeader)
			p.Steps = append(p.Steps, n.Step)
			if n.isTool {
				d.tools[ports.WithoutFlavor(n.Origin)] = true
			}
		}
	}
	p.Tools = slices.Sorted(maps.Keys(d.tools))
	return p
}

func (n *node) addReason(text string) {
	if effect := (affected.Effect{Text: text}); !slices.Contains(n.Effects, effect) {
		n.Effects = append(slices.Clip(n.Effects), effect)
	}
}

func (n *node) passOver(why string) {
	if n.Action != Pass {
		n.Action, n.Why, n.isSettled = Pass, why, true
	}
}

// gives reports whether a package of that name will come of it.
func (n *node) gives(name string) bool {
	if n.Name == name || slices.Contains(pkg.Names(n.Build.Contents()), name) {
		return true
	}
	return !n.Renames() && slices.Contains(pkg.Names(n.Replaces), name)
}
