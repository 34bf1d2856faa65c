package lint

import (
	"path"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/spelling"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

var (
	treePrefix = lazy.Regexp(`^(/usr/d?ports|\*/d?ports)/`)
	withFlavor = lazy.Regexp(`^(.*/[a-z0-9-]+/[^/@]+)@([\w*]+)$`)
)

// checkWhole reports whether a location has a fault that is not in any one pattern.
func (c *checker) checkWhole(branch *translate.Branch) bool {
	for _, pattern := range slices.Concat(branch.Location...) {
		text := maketext.WithoutExpressions(pattern.Text)
		if strings.HasPrefix(text, "(") && !strings.Contains(text, ")") {
			c.warn(pattern.Pos, "never-matches", "a location has no parentheses, so these are a part of its paths",
				"nest one block in another, as in a | b { c {…} }, or write it out, as in a & c | b & c; for !(a | b) write !a & !b")
			return true
		}
	}
	var excluded []translate.Pattern
	for _, alternative := range branch.Location {
		if p := alternative[0]; len(alternative) == 1 && p.Negated && !maketext.HasExpression(p.Text) {
			if i := slices.IndexFunc(excluded, func(q translate.Pattern) bool { return c.areApart(p, q) }); i >= 0 {
				c.warn(branch.Pos, "always-matches", "every directory matches "+excluded[i].String()+" | "+p.String()+", since none is both", "write & to leave out both")
				return true
			}
			excluded = append(excluded, p)
		}
	}
	return c.checkSynthTree(branch.Location) || c.checkOtherSystemsTree(branch.Location)
}

var usualTree = lazy.Regexp(`^/usr/d?ports/`)

// checkOtherSystemsTree reports whether a location names only the tree of another system, in a config that never names this machine's.
func (c *checker) checkOtherSystemsTree(location translate.Location) bool {
	if c.Builder != NoBuilder || !ports.HasFramework(c.Tree) || !ports.HasTreeName(c.Tree) {
		return false
	}
	var stray translate.Pattern
	for _, alternative := range location {
		i := slices.IndexFunc(alternative, func(p translate.Pattern) bool {
			top := usualTree().FindString(p.Text)
			return !p.Negated && top != "" && path.Base(top) != path.Base(c.Tree) && !source.StatOf(top).Exists()
		})
		if i < 0 {
			return false
		}
		stray = alternative[i]
	}
	for node := range translate.Walk(c.nodes) {
		if block, ok := node.(*translate.Block); ok && strings.Contains(block.Branches[0].String(), c.Tree+"/") {
			return false // It is shared between the two systems.
		}
	}
	top := usualTree().FindString(stray.Text)
	c.warn(stray.Pos, "no-match", "there is no "+path.Clean(top)+" on this machine", "write "+strings.Replace(stray.Text, top, c.Tree+"/", 1))
	return true
}

// areApart reports whether no directory matches both patterns, or no port does though each matches some.
func (c *checker) areApart(p, q translate.Pattern) bool {
	if !c.glob(p).Overlaps(c.glob(q)) {
		return true
	}
	p.Negated, q.Negated = false, false
	count := func(patterns ...translate.Pattern) int {
		return len(c.portsIn([]*translate.Branch{{Location: translate.Location{patterns}}}))
	}
	return count(p) > 0 && count(q) > 0 && count(p, q) == 0
}

// checkMiss reports whether a pattern misses what it was plainly meant for.
func (c *checker) checkMiss(pattern translate.Pattern) bool {
	if match := withFlavor().FindStringSubmatch(pattern.Text); match != nil && c.namesPorts(pattern) && !source.StatOf(pattern.Text).Exists() {
		port := []*translate.Branch{{Location: translate.Location{{{Text: match[1]}}}}}
		c.warn(pattern.Pos, "never-matches", "a flavor is no part of a port's directory, so "+pattern.Text+" can never match",
			"write "+match[1]+", and inside it compare "+match[2]+" with "+flavorExpression(c.defaultFlavor(port)))
		return true
	}
	dir := path.Dir(globOf(pattern, nil).Prefix() + "x")
	if literal, isLiteral := globOf(pattern, nil).Literal(); isLiteral {
		dir = literal
	}
	if !pattern.IsAbsolute() || dir == "/" || source.StatOf(dir).Exists() {
		return false
	}
	names := strings.Split(dir[1:], "/")
	if t := c.treeAt(c.Tree); t != nil && t.categories[names[0]] && !source.StatOf("/"+names[0]).Exists() {
		c.warn(pattern.Pos, "never-matches", pattern.Text+" can never match, since a location is compared with the whole path", "write *"+pattern.Text)
		return true
	}
	for _, root := range []string{c.portsRoot(), worldTree} {
		depth := strings.Count(root, "/")
		written := "/" + strings.Join(names[:min(depth, len(names))], "/")
		isOtherTree := ports.HasTreeName(written) && path.Dir(written) == path.Dir(root) || withoutDigits(written) == withoutDigits(root)
		if !isOtherTree && !source.StatOf(written).Exists() && spelling.Distance(written, root) <= 1 {
			c.warn(pattern.Pos, "no-match", "there is no "+written, "write "+strings.Replace(pattern.Text, written, root, 1))
			return true
		}
	}
	return false
}
