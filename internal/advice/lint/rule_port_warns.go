package lint

import "cmp"

// warningsOfPorts passes on what the framework would print, and pause for, before a build. See blame.go.
func (c *checker) warningsOfPorts() {
	for _, complaint := range c.complaints(false) {
		fix := "do as the warning says, or remove the line"
		if s, isAssignment := complaint.statement(); isAssignment && !c.words().framework.Knows(s.Name) {
			fix = cmp.Or(c.forKernelAndWorld(s), fix)
		}
		c.warn(complaint.node.Position(), warningMessage(complaint), fix)
	}
}

func warningMessage(c complaint) string { return c.says("warn") + " of this line: " + c.text }
