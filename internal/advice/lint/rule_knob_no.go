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
			fix += c.wayToSwitchOff(name)
		}
		c.warn(s.Pos, s.Name+" counts as set, whatever its value", fix)
	}
}

// wayToSwitchOff never leads to a knob that the framework would refuse or warn of.
func (c *checker) wayToSwitchOff(name string) string {
	switch k := c.words(); {
	case k.usualOptions[name] && (k.unsupported["WITHOUT_"+name] || !k.framework.Used["WITHOUT_"+name]):
		return ", or OPTIONS_UNSET+= " + name
	case k.unsupported["WITHOUT_"+name]:
		return ""
	}
	return ", or WITHOUT_" + name
}
