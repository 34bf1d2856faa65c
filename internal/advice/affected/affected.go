// Package affected finds the ports that an edit of the user's settings concerns.
//
// It matches locations itself, and so needs make only once for each distinct
// set of matching blocks, and not at all where both sides say the same.
package affected

import (
	"slices"

	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// A Query asks about some origins of a tree, or all if Origins is nil.
type Query struct {
	Old, New Settings
	Tree     portmake.Tree
	Origins  []string // They may end in @flavor.
	Progress parallel.Progress
}

// A Change is a port that needs rebuilding, or may: Doubt says why make could not tell.
type Change struct {
	Origin      string
	Differences []Difference
	Files       []string // Those whose edits are behind it.
	Doubt       error
}

// A Difference is one variable's old and new value; nil is undefined.
type Difference struct {
	Name     string
	Old, New *string
	Note     string // Why it counts, where that is not plain.
}

func (d Difference) equal(other Difference) bool {
	return d.Name == other.Name && equal(d.Old, other.Old) && equal(d.New, other.New)
}

// Find returns the ports whose settings differ, in the order of the origins.
func Find(q Query) ([]Change, error) {
	c, err := newComparer(q)
	if err != nil {
		return nil, err
	}
	defer c.close()
	var changes []Change
	for i, o := range c.compareAll(c.placesBelow("")) {
		change := c.change(c.Origins[i], ports.OptionsName(withoutFlavor(c.Origins[i])), o.differences)
		if change.Doubt = o.err; change.Differences != nil || o.err != nil {
			changes = append(changes, change)
		}
	}
	return changes, nil
}

// change adds the edits of the port's dialogs, and the files behind it all.
func (c *comparer) change(origin, dialogName string, differences []Difference) Change {
	inDialogs, dialogs := c.dialogs.of(dialogName)
	return Change{Origin: origin, Differences: slices.Concat(differences, inDialogs), Files: append(filesBehind(c.edits, differences), dialogs...)}
}
