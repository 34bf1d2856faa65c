package lint

import (
	"maps"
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

// This file tells which part of which tree a pattern is meant for.

// A target is the port or category that a pattern names.
type target struct {
	pattern translate.Pattern
	// port is the pattern without what lies below a port, which exists only during a build.
	port translate.Pattern
	tree *tree
	// rest is what it says after the tree, such as www/firefox.
	rest    string
	matches []string // The directories.
}

// targetsOf leaves out the patterns that could be meant for anything.
func (c *checker) targetsOf(a alternative) (targets []target) {
	for _, pattern := range a.plainPatterns() {
		trees, rest := c.treesFor(pattern, a)
		if len(trees) == 0 || len(trees[0].origins) == 0 || isTopOfATree(pattern) {
			continue
		}
		names := strings.Split(rest, "/")
		isWorkDir := func(name string) bool { return strings.HasPrefix(name, "work") }
		if !pattern.IsAbsolute() && slices.ContainsFunc(names, isWorkDir) {
			continue
		}
		t := target{pattern: pattern, port: pattern, tree: trees[0], rest: rest}
		if len(names) > 2 && (pattern.IsAbsolute() || t.tree.categories[names[0]]) {
			t.port.Text = strings.TrimSuffix(pattern.Text, "/"+strings.Join(names[2:], "/"))
			t.rest = names[0] + "/" + names[1]
		}
		glob := c.glob(t.port)
		for _, each := range trees {
			for _, dir := range each.dirs {
				if glob.Match(dir) {
					t.matches = append(t.matches, dir)
				}
			}
		}
		targets = append(targets, t)
	}
	return targets
}

func isTopOfATree(pattern translate.Pattern) bool {
	isNamedSo := ports.HasTreeName(pattern.Text) && !strings.ContainsAny(pattern.Text, "*?[")
	return isNamedSo || pattern.IsAbsolute() && ports.IsTree(pattern.Text)
}

// treeNamedBy returns the tree that an absolute pattern lies in, or nil.
func (c *checker) treeNamedBy(pattern translate.Pattern) *tree {
	if pattern.Negated || !pattern.IsAbsolute() {
		return nil
	}
	return c.treeAt(ports.Around(path.Clean(writtenGlob(pattern).Prefix())))
}

var portsPath = lazy.Regexp(`(^|/)(\$[{(]PORTSDIR[})]|%%PORTS%%|[dx]?ports|pkgsrc)(/|\*)|^\*/(` +
	`archivers|audio|databases|devel|editors|emulators|graphics|lang|mail|math|multimedia|net|` +
	`ports-mgmt|print|security|shells|sysutils|textproc|www|x11)[-/*]`)

func (c *checker) namesPorts(pattern translate.Pattern) bool {
	return !pattern.Negated && (portsPath().MatchString(pattern.Text) || c.treeNamedBy(pattern) != nil)
}

// treesFor returns the trees in which a pattern is meant to match, and what it says after the tree.
func (c *checker) treesFor(pattern translate.Pattern, a alternative) ([]*tree, string) {
	if rest, found := c.belowWildTree(pattern); found {
		return []*tree{c.treeAt(c.Tree)}, rest
	}
	if t := c.treeNamedBy(pattern); t != nil {
		return []*tree{t}, strings.TrimPrefix(pattern.Resolved(nil), t.root+"/")
	}
	if pattern.IsAbsolute() {
		return nil, ""
	}
	rest := strings.TrimLeft(pattern.Text, "*/")
	top, below, _ := strings.Cut(rest, "/")
	if c.Tree != "" && top == path.Base(c.Tree) && strings.Contains(below, "/") {
		rest = below // As in */ports/www/firefox.
	}

	// Another pattern of the line, or a block around it, may name the tree.
	if trees := c.treesOf(translate.Location{a.patterns}); trees != nil {
		return trees, rest
	}
	var outerPatterns []translate.Pattern
	for _, outer := range a.within {
		if trees := c.treesOf(outer.Location); trees != nil {
			return trees, rest
		}
		outerPatterns = append(outerPatterns, slices.Concat(outer.Location...)...)
	}
	t := c.treeAt(c.Tree)
	if t == nil || !t.isMeantBy(rest, c.namesPorts(pattern)) || slices.ContainsFunc(outerPatterns, leadsElsewhere) {
		return nil, ""
	}
	return []*tree{t}, rest
}

// belowWildTree returns what a pattern such as /usr/*ports/www/firefox says after the tree, if it matches ours.
func (c *checker) belowWildTree(pattern translate.Pattern) (rest string, found bool) {
	for end := range len(pattern.Text) {
		top, rest := pattern.Text[:end], pattern.Text[end:]
		name := path.Base(top)
		isWildTree := strings.Contains(name, "ports") && strings.ContainsAny(name, "*?[")
		if isWildTree && rest[0] == '/' && strings.Count(rest, "/") > 1 {
			return rest[1:], c.Tree != "" && writtenGlob(translate.Pattern{Text: top}).Match(c.Tree)
		}
	}
	return "", false
}

// isMeantBy reports whether the end of a pattern names a part of the tree, but for a slip.
func (t *tree) isMeantBy(rest string, namesPorts bool) bool {
	category, _, hasTwoNames := strings.Cut(rest, "/")
	if !hasTwoNames {
		const shortest = 8 // A shorter name on its own is too often one slip from some port's.
		if len(rest) < shortest || !maketext.IsPlain(rest) {
			return false
		}
		nearest := path.Base(t.near(rest))
		return spelling.Distance(rest, nearest) == 1 && !differOnlyInDigits(rest, nearest)
	}
	if t.categories[category] || t.moves[rest].Date != "" {
		return true
	}
	_, slips := spelling.Nearest(category, maps.Keys(t.categories))
	return namesPorts && slips == 1 || spelling.Distance(rest, t.near(rest)) <= 1
}

// leadsElsewhere reports whether an outer pattern may be about other directories than the default tree's.
func leadsElsewhere(outer translate.Pattern) bool {
	return !outer.Negated && (outer.IsAbsolute() || !portsPath().MatchString(outer.Text))
}

// treesOf returns a tree for each alternative, or nil if one lies outside those that exist.
func (c *checker) treesOf(location translate.Location) (trees []*tree) {
	for _, patterns := range location {
		i := slices.IndexFunc(patterns, func(p translate.Pattern) bool { return c.treeNamedBy(p) != nil })
		if i < 0 {
			return nil
		}
		trees = append(trees, c.treeNamedBy(patterns[i]))
	}
	return trees
}

// missingDirOf returns the names in an absolute pattern's fixed part, if that directory does not exist.
func missingDirOf(pattern translate.Pattern) (names []string) {
	dir, isLiteral := writtenGlob(pattern).Literal()
	if !isLiteral {
		dir = path.Dir(dir + "x")
	}
	if !pattern.IsAbsolute() || dir == "/" || source.StatOf(dir).Exists() {
		return nil
	}
	return strings.Split(dir[1:], "/")
}
