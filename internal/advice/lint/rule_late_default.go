package lint

import (
	"slices"

	"buildflagsd/translate"
)

// lateDefaults finds CFLAGS?=, unless the config has undefined the variable first.
func (c *checker) lateDefaults() {
	wasUndefined := map[string]bool{}
	for node := range translate.Walk(c.nodes) {
		for _, name := range setBySystem {
			wasUndefined[name] = wasUndefined[name] || undefines(node, name)
		}
		a, isAssign := node.(*translate.Assign)
		if isAssign && a.Operator == "?=" && slices.Contains(setBySystem, a.Name) && !wasUndefined[a.Name] {
			c.warn(a.Pos,
				a.Name+"?= does nothing, since sys.mk has set "+a.Name+" before make.conf is read",
				"write = or +=")
		}
	}
}
