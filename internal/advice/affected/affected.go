// Package affected finds the ports in whose directories an edit of the user's settings changes a value.
//
// It reads no port's Makefile. It needs make only once for each distinct set
// of matching blocks, and not at all where both sides say the same.
package affected

import (
	"fmt"
	"slices"

	"buildflagsd/internal/base/mapdiff"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// A Query asks about some origins of a tree, or all if Origins is nil.
type Query struct {
	Old, New buildsettings.Settings
	Tree     portmake.Tree
	Origins  []string           // They may end in @flavor.
	Subjects map[string]Subject // What else is known of them.
	Progress parallel.Progress
}

// A Change is a port that needs rebuilding, or may: Doubt says why make could not tell.
type Change struct {
	Origin      string
	Differences []Difference
	Files       []string // Those whose edits are behind it.
	Doubt       error

	// The rest is known only where the port itself was asked.

	Effects []Effect
	// Successor is the port in the flavor that takes this one's place, or "".
	Successor string
	// Subpackages are those that the port makes now, and did not before.
	Subpackages []string
}

// IsEmpty reports whether there is no change, and no doubt of that.
func (c Change) IsEmpty() bool { return c.Origin == "" }

// A Difference is one variable's old and new value; nil is undefined.
type Difference struct {
	Name     string
	Old, New *string
	NewText  string // Unexpanded.
	Note     string // Why it counts, where that is not plain.
	Patch    string // The edited file, if the variable names one and is itself the same.
	Place    string // The line behind it, such as buildflags.conf:12, if that was looked for.
}

// Equal reports whether both say the same of the same variable.
func (d Difference) Equal(other Difference) bool {
	return d.Name == other.Name && mapdiff.Same(d.Old, other.Old) && mapdiff.Same(d.New, other.New)
}

// An Effect is what an edit does to a package, such as "option ZLIB: off -> on".
type Effect struct {
	Kind        EffectKind
	Text, Place string
}

// An EffectKind tells apart the effects that some reader treats in a way of its own.
type EffectKind int

// The kinds.
const (
	OtherEffect EffectKind = iota
	OptionEffect
	NameEffect
)

// String returns the text with its place.
func (e Effect) String() string {
	if e.Place == "" {
		return e.Text
	}
	return e.Text + ", " + e.Place
}

// Find returns the ports whose settings differ, in the order of the origins.
func Find(q Query) ([]Change, error) {
	c, err := Compare(q)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	var changes []Change
	for i, outcome := range c.InPorts() {
		origin := c.Origins[i]
		change := c.Change(origin, ports.OptionsName(origin), outcome.Differences)
		change.Doubt = outcome.Err
		if change.Differences != nil || change.Doubt != nil {
			changes = append(changes, change)
		}
	}
	return changes, nil
}

// AllOrigins returns those that the query is about.
func (q Query) AllOrigins() ([]string, error) {
	if q.Origins != nil {
		return q.Origins, nil
	}
	directories := q.Tree.Origins()
	if directories == nil {
		return nil, fmt.Errorf("%s: no ports there; name the tree with -tree", q.Tree.Dir)
	}
	isLeftBehind := func(origin string) bool { return !q.Tree.IsPort(origin) }
	if buildable := slices.DeleteFunc(slices.Clone(directories), isLeftBehind); len(buildable) > 0 {
		return buildable, nil
	}
	return directories, nil
}
