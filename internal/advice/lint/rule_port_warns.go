package lint

import "cmp"

// warningsOfPorts passes on what the framework would print, and pause for, before a build. See blame.go.
func (c *checker) warningsOfPorts() {
	for _, complaint := range c.complaints(false) {
		fix := "do as the warning says, or remove the line"
		s, isAssignment := complaint.statement()
		if isAssignment && !c.isSwitchOfFramework(s) {
			fix = cmp.Or(c.forKernelAndWorld(s), fix)
		}
		c.warn(complaint.node.Position(), warningMessage(complaint), fix)
	}
}

func warningMessage(c complaint) string { return c.says("warn") + " of this line: " + c.text }

// isSwitchOfFramework is true for WITH_CCACHE_BUILD. It is false for WITHOUT_MODULES=sound, though Apache's ports once read that name.
func (c *checker) isSwitchOfFramework(s statement) bool {
	return c.words().framework.Knows(s.Name) && isSwitch(s)
}
