package lint

import (
	"strings"

	"buildflagsd/translate"
)

// treesWithoutTheirPorts finds /usr/ports and /usr/ports/www. A location is not inherited by the directories below.
func (c *checker) treesWithoutTheirPorts() {
	for _, a := range c.unwarnedAlternatives() {
		for _, pattern := range a.plainPatterns() {
			if strings.Contains(a.Location.String(), pattern.Text+"/") {
				continue // Another pattern takes in what lies below.
			}
			if isTopOfATree(pattern) {
				c.warn(pattern.Pos, pattern.Text+" matches the top of the tree, and no port in it", "write "+pattern.Text+"/*")
			} else if c.isCategory(pattern) {
				c.warn(pattern.Pos, pattern.Text+" matches a category, and no port in it", "write "+pattern.Text+"/*")
			}
		}
	}
}

func (c *checker) isCategory(pattern translate.Pattern) bool {
	t := c.treeNamedBy(pattern)
	return t != nil && t.categories[strings.TrimPrefix(pattern.Resolved(nil), t.root+"/")]
}
