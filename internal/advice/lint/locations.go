package lint

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/translate"
)

var joinedPatterns = lazy.Regexp(`[,;][*/]|^\*/[a-z0-9-]+/[^/ ]*[^\\/ ] +[a-z0-9-]+/[^/*]`)

func (c *checker) checkLocation(branch *translate.Branch, within []*translate.Branch) {
	if c.warned[branch.Pos] || c.checkWhole(branch) {
		return
	}
	for _, alternative := range branch.Location {
		before := len(c.findings)
		for _, pattern := range alternative {
			c.checkText(pattern.Pos, pattern.Text)
			if !c.checkMiss(pattern) && joinedPatterns().MatchString(pattern.Text) {
				c.warn(pattern.Pos, "joined-patterns", pattern.Text+" is read as one path", "put | between two patterns")
			}
		}
		if len(c.findings) > before || c.checkImpossible(alternative, within) {
			continue
		}
		for _, pattern := range alternative {
			if !pattern.Negated && !maketext.HasExpression(pattern.Text) && !c.checkTreeItself(pattern, branch.Location) {
				c.checkMatchesAPort(pattern, branch.Location, alternative, within)
			}
		}
	}
}

func (c *checker) glob(pattern translate.Pattern) maketext.Glob { return globOf(pattern, c.resolve) }

func globOf(pattern translate.Pattern, resolve translate.Resolver) maketext.Glob {
	glob, err := maketext.ParseGlob(pattern.Resolved(resolve))
	if err != nil {
		return maketext.Glob{{Star: true}} // An expression finishes its class.
	}
	return glob
}

// checkImpossible reports whether no directory at all can match.
func (c *checker) checkImpossible(alternative []translate.Pattern, within []*translate.Branch) bool {
	for _, pattern := range alternative {
		if !pattern.Negated && !c.glob(pattern).Overlaps(maketext.Glob{{Byte: '/'}, {Star: true}}) {
			fix := "write */" + strings.TrimLeft(pattern.Text, "./")
			if rest, inHome := strings.CutPrefix(pattern.Text, "~"); inHome {
				fix = "write ${HOME}" + rest
			}
			c.warn(pattern.Pos, "never-matches", pattern.Text+" can never match, since a location is compared with the whole path", fix)
			return true
		}
	}
	first := alternative[0]
	text := translate.Location{alternative}.String()
	if c.exclude(alternative, alternative) {
		c.warn(first.Pos, "never-matches", "no directory can match all of "+text, "write | if either is meant")
		return true
	}
	for _, outer := range within {
		if outer.Location != nil && !slices.ContainsFunc(outer.Location, func(other []translate.Pattern) bool { return !c.exclude(other, alternative) }) {
			c.warn(first.Pos, "never-matches", text+" can never match inside "+outer.String(), "move it out of that block, or widen the outer location")
			return true
		}
	}
	return false
}

// exclude reports whether a pattern of a and one of b surely rule each other out.
func (c *checker) exclude(a, b []translate.Pattern) bool {
	return slices.ContainsFunc(a, func(p translate.Pattern) bool {
		return slices.ContainsFunc(b, func(q translate.Pattern) bool {
			switch {
			case p.Negated && q.Negated:
				return false
			case p.Negated:
				return c.covers(p, q)
			case q.Negated:
				return c.covers(q, p)
			}
			// An absolute location also matches by way of a symlink.
			return !c.glob(p).Overlaps(c.glob(q)) && !globOf(p, nil).Overlaps(globOf(q, nil))
		})
	})
}

// covers reports whether wide surely matches all that narrow does: it matches
// narrow's own text, in which only a star can stand for a star.
func (c *checker) covers(wide, narrow translate.Pattern) bool {
	if strings.ContainsAny(wide.Text, `$?[\`) || strings.ContainsAny(narrow.Text, `$[\`) {
		return false
	}
	return c.glob(wide).Match(narrow.Resolved(c.resolve))
}

// checkTreeItself reports whether the pattern is a tree's top, where no port is built.
func (c *checker) checkTreeItself(pattern translate.Pattern, location translate.Location) bool {
	isTop := ports.HasTreeName(pattern.Text) && !strings.ContainsAny(pattern.Text, "*?[") || pattern.IsAbsolute() && ports.IsTree(pattern.Text)
	if isTop && !strings.Contains(location.String(), pattern.Text+"/") {
		c.warn(pattern.Pos, "tree-only", pattern.Text+" matches the top of the tree, and no port in it", "write "+pattern.Text+"/*")
	}
	return isTop
}
