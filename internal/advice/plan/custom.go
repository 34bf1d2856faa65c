package plan

import (
	"slices"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
)

// A State says whether a custom package is as it should be.
type State string

// The states, of which the first that applies is given.
const (
	Lost            State = "lost"                // It lacks the settings, or has others.
	NewerInTree     State = "newer-in-tree"       // A rebuild would bring another version.
	NewerRepository State = "newer-in-repository" // Only an update of the tree would.
	UpToDate        State = "current"
)

// A Custom is an installed port that is, or should be, otherwise than its default build.
type Custom struct {
	Origin  string `json:"origin"`
	Package string `json:"package"`
	Version string `json:"version"`
	Reason  string `json:"reason"`
	State   State  `json:"state"`
	// Each of these is set if it is newer than the installed version, and the second also than the tree's.
	TreeVersion       string `json:"tree_version,omitempty"`
	RepositoryVersion string `json:"repository_version,omitempty"`

	Port installed.Port `json:"-"`
}

// Customs returns them all. Like a plan, the list is final only if no question is open.
func Customs(f Facts) ([]Custom, Questions) {
	d := newDecider(f)
	customs := []Custom{}
	for _, port := range d.Ports {
		main := port.Packages[0]
		c := Custom{Origin: port.Origin, Package: main.Name, Version: main.Version, Reason: d.customReason(port), State: UpToDate, Port: port}
		outdated, broken := d.outdated(port), d.brokenBy(port)
		if c.Reason == "" {
			c.Reason = firstReason(outdated)
		}
		if c.Reason == "" {
			continue
		}
		d.findNewer(&c)
		switch {
		case !outdated.IsEmpty() || broken != nil:
			c.State = Lost
		case c.TreeVersion != "":
			c.State = NewerInTree
		case c.RepositoryVersion != "":
			c.State = NewerRepository
		}
		customs = append(customs, c)
	}
	return customs, d.open
}

// customReason says in short why a port's default build will not do. It returns "" if it will.
func (d *decider) customReason(port installed.Port) string {
	if reason := firstReason(d.changeFor(port, installed.Comparison{Origin: port.Origin})); reason != "" {
		return reason
	}
	if leaders := d.customLeaders(port.Packages[0]); leaders != nil {
		return "it is built against your " + leaders[0]
	}
	return ""
}

func firstReason(change affected.Change) string {
	switch {
	case len(change.Effects) > 0:
		return change.Effects[0].String()
	case change.Doubt != nil:
		return "to be safe: " + change.Doubt.Error()
	}
	return ""
}

func (d *decider) findNewer(c *Custom) {
	newest := c.Version
	if tree, isKnown := d.describe(c.Origin); isKnown && tree.Name == c.Package && d.isOlder(newest, tree.Version) {
		newest, c.TreeVersion = tree.Version, tree.Version
	}
	for _, offer := range d.offers(c.Package) {
		if slices.Contains(d.Repositories, offer.Repository) && d.isOlder(newest, offer.Version) {
			newest, c.RepositoryVersion = offer.Version, offer.Version
		}
	}
}
