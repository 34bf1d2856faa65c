package lint

import (
	"fmt"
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

// A tree is what the checks know of one ports tree.
type tree struct {
	root       string
	origins    []string
	categories map[string]bool
	moves      map[string]ports.Move
	dirs       []string // Every category and port, by its written and its physical path.
}

func (c *checker) treeAt(root string) *tree {
	if root == "" || c.trees[root] != nil {
		return c.trees[root]
	}
	t := &tree{root: root, origins: ports.Origins(root), categories: map[string]bool{}, moves: ports.Moves(root)}
	for _, origin := range t.origins {
		t.categories[path.Dir(origin)] = true
	}
	for _, top := range slices.Compact([]string{root, c.resolve(root)}) {
		t.dirs = append(t.dirs, top)
		for category := range t.categories {
			t.dirs = append(t.dirs, top+"/"+category)
		}
		for _, origin := range t.origins {
			t.dirs = append(t.dirs, top+"/"+origin)
		}
	}
	c.trees[root] = t
	return t
}

// treeNamedBy returns the tree that an absolute pattern lies in, or nil.
func (c *checker) treeNamedBy(pattern translate.Pattern) *tree {
	if pattern.Negated || !pattern.IsAbsolute() {
		return nil
	}
	return c.treeAt(ports.Around(path.Clean(globOf(pattern, nil).Prefix())))
}

var portsPath = lazy.Regexp(`(^|/)(\$[{(]PORTSDIR[})]|%%PORTS%%|[dx]?ports|pkgsrc)(/|\*)|^\*/(` +
	`archivers|audio|databases|devel|editors|emulators|graphics|lang|mail|math|multimedia|net|ports-mgmt|print|security|shells|sysutils|textproc|www|x11` +
	`)[-/*]`)

func (c *checker) namesPorts(pattern translate.Pattern) bool {
	return !pattern.Negated && (portsPath().MatchString(pattern.Text) || c.treeNamedBy(pattern) != nil)
}

// treesFor returns the trees in which a pattern is meant to match, and what it
// says after the tree. A pattern that could be meant for anything has none.
func (c *checker) treesFor(pattern translate.Pattern, alternative []translate.Pattern, within []*translate.Branch) ([]*tree, string) {
	if rest, found := c.belowWildTree(pattern); found {
		return []*tree{c.treeAt(c.Tree)}, rest
	} else if t := c.treeNamedBy(pattern); t != nil {
		return []*tree{t}, strings.TrimPrefix(pattern.Resolved(nil), t.root+"/")
	} else if pattern.IsAbsolute() {
		return nil, ""
	}
	rest := strings.TrimLeft(pattern.Text, "*/")
	if top, below, _ := strings.Cut(rest, "/"); c.Tree != "" && top == path.Base(c.Tree) && strings.Contains(below, "/") {
		rest = below // As in */ports/www/firefox.
	}
	locations := []translate.Location{{alternative}}
	for _, outer := range within {
		locations = append(locations, outer.Location)
	}
	for _, location := range locations {
		if trees := c.treesOf(location); trees != nil {
			return trees, rest
		}
	}
	t := c.treeAt(c.Tree)
	if t == nil || !t.isMeantBy(rest, c.namesPorts(pattern)) {
		return nil, ""
	}
	if slices.ContainsFunc(slices.Concat(slices.Concat(locations[1:]...)...), leadsElsewhere) {
		return nil, ""
	}
	return []*tree{t}, rest
}

// belowWildTree returns what a pattern such as /usr/*ports/www/firefox says after the tree, if it matches ours.
func (c *checker) belowWildTree(pattern translate.Pattern) (rest string, found bool) {
	for end := range len(pattern.Text) {
		top, rest := pattern.Text[:end], pattern.Text[end:]
		if name := path.Base(top); rest[0] == '/' && strings.Count(rest, "/") > 1 && strings.Contains(name, "ports") && strings.ContainsAny(name, "*?[") {
			return rest[1:], c.Tree != "" && globOf(translate.Pattern{Text: top}, nil).Match(c.Tree)
		}
	}
	return "", false
}

// isMeantBy reports whether the end of a pattern names a part of the tree, but for a slip.
func (t *tree) isMeantBy(rest string, namesPorts bool) bool {
	const shortest = 8 // A shorter name on its own is too often one slip from some port's.
	category, _, twoNames := strings.Cut(rest, "/")
	if !twoNames {
		nearest := path.Base(t.near(rest))
		return len(rest) >= shortest && maketext.IsPlain(rest) && spelling.Distance(rest, nearest) == 1 && withoutDigits(rest) != withoutDigits(nearest)
	}
	_, slips := spelling.Nearest(category, maps.Keys(t.categories))
	return t.categories[category] || namesPorts && slips == 1 || t.moves[rest].Date != "" || spelling.Distance(rest, t.near(rest)) <= 1
}

// leadsElsewhere reports whether an outer pattern may be about other directories than the default tree's.
func leadsElsewhere(outer translate.Pattern) bool {
	return !outer.Negated && (outer.IsAbsolute() || !portsPath().MatchString(outer.Text))
}

// treesOf returns a tree for each alternative, or nil if one lies outside those that exist.
func (c *checker) treesOf(location translate.Location) []*tree {
	var trees []*tree
	for _, alternative := range location {
		i := slices.IndexFunc(alternative, func(p translate.Pattern) bool { return c.treeNamedBy(p) != nil })
		if i < 0 {
			return nil
		}
		trees = append(trees, c.treeNamedBy(alternative[i]))
	}
	return trees
}

func (c *checker) checkMatchesAPort(pattern translate.Pattern, location translate.Location, alternative []translate.Pattern, within []*translate.Branch) {
	trees, rest := c.treesFor(pattern, alternative, within)
	if len(trees) == 0 || len(trees[0].origins) == 0 {
		return
	}
	// What lies below a port exists only during a build, so only the port is judged.
	names := strings.Split(rest, "/")
	if work := slices.IndexFunc(names, func(name string) bool { return strings.HasPrefix(name, "work") }); work >= 0 && !pattern.IsAbsolute() {
		return
	}
	port := pattern
	if len(names) > 2 && (pattern.IsAbsolute() || trees[0].categories[names[0]]) {
		port.Text = strings.TrimSuffix(pattern.Text, "/"+strings.Join(names[2:], "/"))
		rest = names[0] + "/" + names[1]
	}
	glob := c.glob(port)
	dir, isLiteral := glob.Literal()
	t := trees[0]
	if isLiteral && t.categories[rest] && !strings.Contains(location.String(), pattern.Text+"/") {
		c.warn(pattern.Pos, "tree-only", pattern.Text+" matches a category, and no port in it", "write "+pattern.Text+"/*")
	}
	var matches []string
	for _, t := range trees {
		for _, dir := range t.dirs {
			if glob.Match(dir) {
				matches = append(matches, dir)
			}
		}
	}
	if port == pattern && matches != nil {
		c.checkReachable(pattern, t, matches, within)
	}
	if matches != nil || isLiteral && source.StatOf(dir).Exists() || !pattern.IsAbsolute() && c.isOverlaid(rest) {
		return
	}
	message := pattern.Text + " matches nothing in " + t.root
	switch move, moved := t.moves[rest]; {
	case moved && move.To == "":
		c.warn(pattern.Pos, "no-match", fmt.Sprintf("%s: the port was removed on %s (%s)", message, move.Date, move.Why), "remove the block")
	case moved:
		c.warn(pattern.Pos, "no-match", fmt.Sprintf("%s: the port moved to %s on %s", message, move.To, move.Date), "write "+strings.Replace(pattern.Text, rest, move.To, 1))
	case t.near(rest) != "":
		c.warn(pattern.Pos, "no-match", message, "the nearest name is "+t.near(rest))
	default:
		c.warn(pattern.Pos, "no-match", message, "mend the name, or remove the block")
	}
}

// checkReachable warns if an outer location admits some of the tree, and none of what a pattern matches.
func (c *checker) checkReachable(pattern translate.Pattern, t *tree, matches []string, within []*translate.Branch) {
	for _, outer := range within {
		if !c.admitsAny(outer.Location, matches) && c.admitsAny(outer.Location, t.dirs) {
			c.warn(pattern.Pos, "never-matches", pattern.Text+" matches no port inside "+outer.String(), "move it out of that block, or widen the outer location")
			return
		}
	}
}

// admitsAny leaves negated patterns aside, and counts a port's work directory as the port.
func (c *checker) admitsAny(location translate.Location, dirs []string) bool {
	return slices.ContainsFunc(location, func(alternative []translate.Pattern) bool {
		admitted := slices.Clone(dirs)
		for _, pattern := range alternative {
			if glob := c.glob(pattern); !pattern.Negated {
				admitted = slices.DeleteFunc(admitted, func(dir string) bool { return !glob.Match(dir) && !glob.Match(dir+"/work/src") })
			}
		}
		return len(admitted) > 0
	})
}

// near returns the category or the port that a pattern's end was likely meant for, or "".
func (t *tree) near(written string) string {
	name := strings.Trim(strings.NewReplacer("*", "", "?", "").Replace(written), "/")
	if category := spelling.Near(name, maps.Keys(t.categories)); category != "" {
		return category
	}
	return strings.Join(firstFew(ports.Meant(name, t.origins)), " or ")
}

func firstFew(names []string) []string { return names[:min(len(names), 3)] }
