package lint

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/translate"
)

// Up to this many ports, a block is about those very ports, and each is worth a look.
const fewPorts = 20

// matcher returns the test for a location. An expression in it matches anything.
func (c *checker) matcher(location translate.Location) func(dir string) bool {
	type term struct {
		physical, written maketext.Glob
		negated           bool
	}
	alternatives := make([][]term, len(location))
	for i, patterns := range location {
		for _, p := range patterns {
			if !p.Negated || !maketext.HasExpression(p.Text) {
				alternatives[i] = append(alternatives[i], term{c.glob(p), globOf(p, nil), p.Negated})
			}
		}
	}
	return func(dir string) bool {
		fails := func(t term) bool { return (t.written.Match(dir) || t.physical.Match(dir)) == t.negated }
		return location == nil || slices.ContainsFunc(alternatives, func(terms []term) bool { return !slices.ContainsFunc(terms, fails) })
	}
}

// admits reports whether the locations among the branches all match dir.
func (c *checker) admits(within []*translate.Branch, dir string) bool {
	return !slices.ContainsFunc(within, func(branch *translate.Branch) bool { return !c.matcher(branch.Location)(dir) })
}

// portsIn returns the origins that may reach a statement, sorted. Without a tree there are none.
func (c *checker) portsIn(within []*translate.Branch) []string {
	if t := c.treeAt(c.Tree); t == nil {
		return nil
	} else if len(within) == 0 {
		return t.origins
	}
	last := within[len(within)-1]
	if _, known := c.scopes[last]; !known {
		var origins []string
		matches, root := c.matcher(last.Location), c.portsRoot()+"/"
		for _, origin := range c.portsIn(within[:len(within)-1]) {
			if matches(root + origin) {
				origins = append(origins, origin)
			}
		}
		c.scopes[last] = origins
	}
	return c.scopes[last]
}

// namedPorts returns the ports of a block that picks a few, and nil for any other.
func (c *checker) namedPorts(within []*translate.Branch) []string {
	origins := c.portsIn(within)
	if len(origins) > fewPorts || hasExpression(within) || c.reachesEveryPort(within) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(origins), func(origin string) bool { return !ports.IsPort(c.Tree, origin) })
}

func hasExpression(within []*translate.Branch) bool {
	return slices.ContainsFunc(within, func(b *translate.Branch) bool { return strings.Contains(b.Location.String(), "$") })
}

func (c *checker) reachesPorts(within []*translate.Branch) bool {
	namesPorts := func(b *translate.Branch) bool { return slices.ContainsFunc(slices.Concat(b.Location...), c.namesPorts) }
	return c.reachesEveryPort(within) || slices.ContainsFunc(within, namesPorts) || len(c.portsIn(within)) > 0
}

func (c *checker) reachesEveryPort(within []*translate.Branch) bool {
	return c.admits(within, c.portsRoot()+"/category/port")
}

func (c *checker) reachesOnlyPorts(within []*translate.Branch) bool {
	return c.reachesPorts(within) && (c.Builder != NoBuilder || !c.admits(within, worldTree) && !c.admits(within, worldTree+"/bin/sh"))
}

// encloses reports whether make enters all of outer wherever it enters all of inner.
func (c *checker) encloses(outer, inner []*translate.Branch) bool {
	return !slices.ContainsFunc(outer, func(branch *translate.Branch) bool {
		switch {
		case slices.Contains(inner, branch):
			return false
		case branch.Location == nil || strings.Contains(branch.Location.String(), "$"):
			return true
		case slices.ContainsFunc(inner, func(other *translate.Branch) bool { return other.Location.String() == branch.Location.String() }):
			return false
		}
		// Else the tree tells, if inner is about its ports alone.
		origins, matches := c.portsIn(inner), c.matcher(branch.Location)
		isLeftOut := func(origin string) bool { return !matches(c.portsRoot() + "/" + origin) }
		return len(origins) == 0 || slices.ContainsFunc(origins, isLeftOut) || !c.reachesOnlyPorts(inner) || c.isWiderInKind(inner, branch)
	})
}

// isWiderInKind reports whether inner would take in a new port that branch does not, as */lang/* does against */lang/go.
func (c *checker) isWiderInKind(inner []*translate.Branch, branch *translate.Branch) bool {
	example := c.portsRoot() + "/" + c.portsIn(inner)[0] + "-new"
	return c.admits(inner, example) && !c.matcher(branch.Location)(example)
}
