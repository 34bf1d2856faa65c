package lint

import (
	"path"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/spelling"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

var usualTree = lazy.Regexp(`^/usr/d?ports/`)

// treesOfOtherSystems finds /usr/dports/* on FreeBSD. A config that names this machine's tree too is shared between the systems.
func (c *checker) treesOfOtherSystems() {
	hasUsualTree := ports.HasFramework(c.Tree) && ports.HasTreeName(c.Tree)
	if c.Builder != NoBuilder || !hasUsualTree || c.anyBlockMentions(c.Tree+"/") {
		return
	}
	isStray := func(p translate.Pattern) bool {
		top := usualTree().FindString(p.Text)
		return !p.Negated && top != "" && path.Base(top) != path.Base(c.Tree) && !source.StatOf(top).Exists()
	}
	mayMatch := func(patterns []translate.Pattern) bool { return !slices.ContainsFunc(patterns, isStray) }
	for _, b := range c.unwarnedLocations() {
		if c.misread[b.Branch] || slices.ContainsFunc(b.Location, mayMatch) {
			continue
		}
		last := b.Location[len(b.Location)-1]
		stray := last[slices.IndexFunc(last, isStray)]
		top := usualTree().FindString(stray.Text)
		c.misread[b.Branch] = true
		c.warn(stray.Pos,
			"there is no "+path.Clean(top)+" on this machine",
			"write "+strings.Replace(stray.Text, top, c.Tree+"/", 1))
	}
}

// misspeltTrees finds /usr/port/* and /usr/scr.
func (c *checker) misspeltTrees() {
	for _, a := range slices.Concat(c.unwarnedAlternatives(), c.unwarnedExpansions()) {
		for _, pattern := range a.patterns {
			if names := missingDirOf(pattern); names != nil {
				c.checkTreeName(pattern, names)
			}
		}
	}
}

func (c *checker) checkTreeName(pattern translate.Pattern, names []string) {
	for _, root := range []string{c.portsRoot(), worldTree} {
		depth := min(strings.Count(root, "/"), len(names))
		written := "/" + strings.Join(names[:depth], "/")
		isSibling := ports.HasTreeName(written) && path.Dir(written) == path.Dir(root)
		if isSibling || differOnlyInDigits(written, root) || source.StatOf(written).Exists() {
			continue
		}
		if spelling.Distance(written, root) <= 1 {
			c.warn(pattern.Pos, "there is no "+written, "write "+strings.Replace(pattern.Text, written, root, 1))
			return
		}
	}
}

// unwarnedExpansions returns the paths in conditions, as make has expanded them.
func (c *checker) unwarnedExpansions() []alternative {
	return slices.DeleteFunc(slices.Clone(c.expandedPatterns), func(a alternative) bool { return c.isWarned(a.Pos) })
}

// portsThatDoNotExist finds a port that is misspelt, has moved or is gone.
func (c *checker) portsThatDoNotExist() {
	for _, a := range slices.Concat(c.unwarnedAlternatives(), c.unwarnedExpansions()) {
		for _, t := range c.targetsOf(a) {
			if t.matches == nil && !c.existsElsewhere(t) {
				c.warnOfMissingPort(t)
			}
		}
	}
}

func (c *checker) existsElsewhere(t target) bool {
	dir, isLiteral := c.glob(t.port).Literal()
	return isLiteral && source.StatOf(dir).Exists() || !t.pattern.IsAbsolute() && c.isOverlaid(t.rest)
}

func (c *checker) warnOfMissingPort(t target) {
	pos, message := t.pattern.Pos, t.pattern.Text+" matches nothing in "+t.tree.root
	fate, successor := t.tree.fateOf(t.rest)
	switch {
	case successor != "":
		c.warn(pos, message+": the port "+fate, "write "+strings.Replace(t.pattern.Text, t.rest, successor, 1))
	case fate != "":
		c.warn(pos, message+": the port "+fate, "remove the block")
	case t.tree.near(t.rest) != "":
		c.warn(pos, message, "the nearest name is "+t.tree.near(t.rest))
	default:
		c.warn(pos, message, "mend the name, or remove the block")
	}
}
