package lint

import (
	"slices"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/translate"
)

// exclusionsJoinedByOr finds "!*/a | !*/b". No directory is both, so each passes one of the two tests.
func (c *checker) exclusionsJoinedByOr() {
	for _, b := range c.unwarnedLocations() {
		var excluded []translate.Pattern
		for _, patterns := range b.Location {
			p := patterns[0]
			if c.misread[b.Branch] || len(patterns) > 1 || !p.Negated || maketext.HasExpression(p.Text) {
				continue
			}
			if i := slices.IndexFunc(excluded, func(q translate.Pattern) bool { return c.areApart(p, q) }); i >= 0 {
				c.misread[b.Branch] = true
				c.warn(b.Pos,
					"every directory matches "+excluded[i].String()+" | "+p.String()+", since none is both",
					"write & to leave out both")
			}
			excluded = append(excluded, p)
		}
	}
}

// areApart reports whether no directory matches both patterns, or no port does though each matches some.
func (c *checker) areApart(p, q translate.Pattern) bool {
	if !c.glob(p).Overlaps(c.glob(q)) {
		return true
	}
	p.Negated, q.Negated = false, false
	matchSome := func(patterns ...translate.Pattern) bool { return len(c.portsIn(asBlock(patterns...))) > 0 }
	return matchSome(p) && matchSome(q) && !matchSome(p, q)
}
