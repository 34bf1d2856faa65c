package lint

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/translate"
)

// This file tells which directories a line reaches.

const (
	worldTree = "/usr/src"
	// Up to this many ports, a block is about those very ports, and each is worth a look.
	fewPorts = 20
)

// glob compiles a pattern with its symlinks resolved, and writtenGlob as it stands.
func (c *checker) glob(pattern translate.Pattern) maketext.Glob {
	return compile(pattern.Resolved(c.resolve))
}

func writtenGlob(pattern translate.Pattern) maketext.Glob { return compile(pattern.Resolved(nil)) }

func compile(pattern string) maketext.Glob {
	glob, err := maketext.ParseGlob(pattern)
	if err != nil {
		return maketext.Glob{{Star: true}} // An expression finishes its class.
	}
	return glob
}

// matcher returns the test for a branch. Unless make has told, a condition or an expression matches anything.
func (c *checker) matcher(b *translate.Branch) func(dir string) bool {
	if dirs, isKnown := c.holdsIn[b]; isKnown {
		return func(dir string) bool { return dirs[dir] }
	}
	type term struct {
		physical, written maketext.Glob
		negated           bool
	}
	alternatives := make([][]term, len(b.Location))
	for i, patterns := range b.Location {
		for _, p := range patterns {
			if !p.Negated || !maketext.HasExpression(p.Text) {
				alternatives[i] = append(alternatives[i], term{c.glob(p), writtenGlob(p), p.Negated})
			}
		}
	}
	return func(dir string) bool {
		fails := func(t term) bool { return (t.written.Match(dir) || t.physical.Match(dir)) == t.negated }
		holds := func(terms []term) bool { return !slices.ContainsFunc(terms, fails) }
		return b.Location == nil || slices.ContainsFunc(alternatives, holds)
	}
}

// admits reports whether make may enter all the branches in dir.
func (c *checker) admits(within []*translate.Branch, dir string) bool {
	return !slices.ContainsFunc(within, func(b *translate.Branch) bool { return !c.matcher(b)(dir) })
}

// portsIn returns the origins that may reach a statement, sorted. Without a tree there are none.
func (c *checker) portsIn(within []*translate.Branch) []string {
	if c.Tree == "" {
		return nil
	} else if len(within) == 0 {
		return c.treeAt(c.Tree).origins
	}
	outer, last := within[:len(within)-1], within[len(within)-1]
	if _, known := c.scopes[last]; !known {
		var origins []string
		matches := c.matcher(last)
		for _, origin := range c.portsIn(outer) {
			if matches(c.dirOf(origin)) {
				origins = append(origins, origin)
			}
		}
		c.scopes[last] = origins
	}
	return c.scopes[last]
}

// dirOf returns where a port is built.
func (c *checker) dirOf(origin string) string {
	if c.Builder == NoBuilder && c.Ports.Overlays != nil {
		return c.Ports.PortDir(origin)
	}
	return c.portsRoot() + "/" + origin
}

// asBlock returns the branches around a line in a block for all of the patterns.
func asBlock(patterns ...translate.Pattern) []*translate.Branch {
	return []*translate.Branch{{Location: translate.Location{patterns}}}
}

// namedPorts returns the ports of a block that picks a few, and nil for any other.
func (c *checker) namedPorts(within []*translate.Branch) []string {
	origins := c.portsIn(within)
	if len(origins) > fewPorts || c.isUndecided(within) || c.reachesEveryPort(within) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(origins), func(origin string) bool { return !c.Ports.IsPort(origin) })
}

// subjects returns the few ports that a statement is about, or nil if it is about many.
func (c *checker) subjects(s statement) []string {
	if ports.OptionsOwner(s.Name) != "" {
		if owner := c.ownerOfOptions(s.Name); owner != "" {
			return []string{owner}
		}
		return nil
	}
	if owner := c.Ports.Owner(s.Name); owner != "" {
		return []string{owner}
	}
	return c.namedPorts(s.within)
}

// ownerOfOptions returns the origin whose options a variable such as lang_python39_SET chooses, or "".
func (c *checker) ownerOfOptions(variable string) string {
	origin := ports.OriginOf(ports.OptionsOwner(variable))
	if c.Tree == "" || !strings.Contains(origin, "/") || !c.Ports.IsPort(origin) {
		return ""
	}
	return origin
}

// isUndecided reports whether a location has an expression, of which make has not been asked.
func (c *checker) isUndecided(within []*translate.Branch) bool {
	return slices.ContainsFunc(within, func(b *translate.Branch) bool {
		return c.holdsIn[b] == nil && strings.Contains(b.Location.String(), "$")
	})
}

func (c *checker) reachesPorts(within []*translate.Branch) bool {
	return c.reachesEveryPort(within) || c.isMeantForPorts(within) || len(c.portsIn(within)) > 0
}

func (c *checker) isMeantForPorts(within []*translate.Branch) bool {
	return slices.ContainsFunc(within, func(b *translate.Branch) bool {
		return slices.ContainsFunc(slices.Concat(b.Location...), c.namesPorts)
	})
}

func (c *checker) reachesEveryPort(within []*translate.Branch) bool {
	return c.admits(within, c.portsRoot()+"/"+ports.Unnamed)
}

// reachesWorld reports whether a build of the base system reads the line too.
func (c *checker) reachesWorld(within []*translate.Branch) bool {
	return c.Builder == NoBuilder && (c.admits(within, worldTree) || c.admits(within, worldTree+"/bin/sh"))
}

func (c *checker) reachesOnlyPorts(within []*translate.Branch) bool {
	return c.reachesPorts(within) && !c.reachesWorld(within)
}

// reachesEveryMake reports whether nothing confines a line.
func reachesEveryMake(within []*translate.Branch) bool {
	return !slices.ContainsFunc(within, func(b *translate.Branch) bool { return b.String() != "*" && b.String() != "/*" })
}

// mentions reports whether a branch around a line asks for something with that text, such as pkgsrc.
func mentions(within []*translate.Branch, text string) bool {
	asksForIt := func(p translate.Pattern) bool { return !p.Negated && strings.Contains(p.Text, text) }
	return slices.ContainsFunc(within, func(b *translate.Branch) bool {
		if b.Location != nil {
			return slices.ContainsFunc(slices.Concat(b.Location...), asksForIt)
		}
		isNegated := strings.Contains(b.String(), "!") || strings.Contains(b.String(), "ndef")
		return strings.Contains(b.String(), text) && !isNegated
	})
}

func mentionsPkgsrc(within []*translate.Branch) bool {
	return mentions(within, "pkgsrc") || mentions(within, "BSD_PKG_MK")
}

// anyBlockMentions reports whether any location or condition has that text.
func (c *checker) anyBlockMentions(text string) bool {
	return slices.ContainsFunc(c.branches, func(b branch) bool { return strings.Contains(b.String(), text) })
}

// encloses reports whether make enters all of outer wherever it enters all of inner.
func (c *checker) encloses(outer, inner []*translate.Branch) bool {
	return !slices.ContainsFunc(outer, func(b *translate.Branch) bool { return !c.branchEncloses(b, inner) })
}

func (c *checker) branchEncloses(outer *translate.Branch, inner []*translate.Branch) bool {
	isTwin := func(other *translate.Branch) bool { return other.Location.String() == outer.Location.String() }
	switch {
	case slices.Contains(inner, outer):
		return true
	case outer.Location == nil || strings.Contains(outer.Location.String(), "$"):
		return false
	case slices.ContainsFunc(inner, isTwin):
		return true
	}
	// Else the tree tells, if inner is about its ports alone.
	origins, matches := c.portsIn(inner), c.matcher(outer)
	isLeftOut := func(origin string) bool { return !matches(c.dirOf(origin)) }
	if len(origins) == 0 || slices.ContainsFunc(origins, isLeftOut) || !c.reachesOnlyPorts(inner) {
		return false
	}
	// */lang/* takes in a new port that */lang/go does not, even while go is the only one there.
	newcomer := origins[0] + "-new"
	return !c.admits(inner, c.portsRoot()+"/"+newcomer) || !isLeftOut(newcomer)
}
