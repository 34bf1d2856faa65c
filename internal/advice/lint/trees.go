package lint

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"buildflagsd/internal/base/spelling"
	"buildflagsd/internal/host/ports"
)

// A tree is what the rules know of one ports tree.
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
	t := &tree{root: root, categories: map[string]bool{}, moves: ports.Moves(root)}
	if root == c.Tree {
		t.origins = c.Ports.Origins()
	} else {
		t.origins = ports.Origins(root)
	}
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

// near returns the category or the port that a pattern's end was likely meant for, or "".
func (t *tree) near(written string) string {
	name := strings.Trim(strings.NewReplacer("*", "", "?", "").Replace(written), "/")
	if category := spelling.Near(name, maps.Keys(t.categories)); category != "" {
		return category
	}
	return strings.Join(firstFew(ports.Meant(name, t.origins)), " or ")
}

// fateOf gives "was removed on …" or "moved to …", and the new origin, for a port in MOVED. For any other it gives "".
func (t *tree) fateOf(origin string) (fate, successor string) {
	move, moved := t.moves[origin]
	switch {
	case !moved:
		return "", ""
	case move.To == "":
		return fmt.Sprintf("was removed on %s (%s)", move.Date, move.Why), ""
	}
	return fmt.Sprintf("moved to %s on %s", move.To, move.Date), move.To
}
