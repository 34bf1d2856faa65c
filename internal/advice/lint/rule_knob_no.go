package lint

import (
	"slices"
	"strings"
)

// knobsSetToNo finds WITH_X11=no. Makefiles only ask whether a knob is defined.
func (c *checker) knobsSetToNo() {
	for _, s := range c.statements {
		name, isWith := cutKnobPrefix(s.Name)
		isKnob := name != "" || s.Name == "USE_CCACHE" || s.Name == "USE_DISTCC"
		if !isKnob || !slices.Contains([]string{"no", "false", "off", "0"}, strings.ToLower(unquoted(s.Value))) {
			continue
		}
		fix := "write !" + s.Name + " to unset it"
		if isWith {
			fix += ", or WITHOUT_" + name
		}
		c.warn(s.Pos, s.Name+" counts as set, whatever its value", fix)
	}
}
