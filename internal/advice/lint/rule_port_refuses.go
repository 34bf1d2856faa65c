package lint

import (
	"cmp"
	"strings"

	"buildflagsd/internal/host/ports"
)

// refusals passes on why a port would not build, such as two options of a pick-one group. See blame.go.
func (c *checker) refusals() {
	for _, complaint := range c.complaints(true) {
		c.warn(complaint.node.Position(), refusalMessage(complaint), c.refusalFix(complaint))
	}
}

func refusalMessage(c complaint) string {
	return c.says("refuse") + " to build with this line: " + c.text
}

func (c *checker) refusalFix(complaint complaint) string {
	const usual = "mend or remove it"
	s, isAssignment := complaint.statement()
	switch {
	case !isAssignment:
		return usual
	case objectsOnPurpose().MatchString(s.Name):
		return s.Name + " is a port's own reason not to build, and no list of ports; " +
			"set it in the location of each, as in */www/firefox {" + s.Name + "= is not wanted}"
	case ports.IsOptionList(s.Name) && strings.Contains(complaint.text, " one of "): // The rule of a group.
		fix := "switch the other options of that group too, in the opposite list"
		if c.subjects(s) == nil {
			fix += ", or make an exception with " + ports.OptionsName(complaint.origins[0]) + "_SET and _UNSET"
		}
		return fix
	}
	return cmp.Or(c.forKernelAndWorld(s), usual)
}
