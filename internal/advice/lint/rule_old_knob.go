package lint

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
)

// Before ports had options, WITH_X11 and WITHOUT_X11 chose what they built.

// oldKnobs finds those that the makefiles' text gives away.
func (c *checker) oldKnobs() {
	for _, s := range c.statementsForPorts() {
		if option, list := c.optionKnob(s); option != "" && c.isOptionThere(s, option) {
			c.warn(s.Pos, s.Name+" does not choose the option "+option, c.optionFix(s, list, option))
		} else if c.words().unsupported[s.Name] {
			c.warn(s.Pos, "the ports framework refuses to build with "+s.Name, c.replacementFor(s))
		}
	}
}

// optionKnob returns X, and the list that it belongs in, for WITH_X or WITHOUT_X that the framework does not read.
func (c *checker) optionKnob(s statement) (option, list string) {
	option, isWith := cutKnobPrefix(s.Name)
	if option == "" || c.read[s.Name] {
		return "", ""
	}
	isStillRead := c.words().framework.Used[s.Name] && !c.words().unsupported[s.Name]
	switch {
	case isStillRead:
		return "", ""
	case isWith:
		return option, "OPTIONS_SET"
	}
	return option, "OPTIONS_UNSET"
}

func (c *checker) isOptionThere(s statement, option string) bool {
	subjects := c.namedPorts(s.within)
	if subjects == nil {
		mayBeForTheWorld := c.words().system.Knows(s.Name) || c.words().system.Knows(option) || c.words().system.Knows("MK_"+option)
		return c.words().usualOptions[option] && (c.reachesOnlyPorts(s.within) || isSwitch(s) && !mayBeForTheWorld)
	}
	return c.anyPort(subjects, func(p portText) bool { return slices.Contains(p.options, option) && !p.names(s.Name) })
}

func (c *checker) optionFix(s statement, list, option string) string {
	fix := "write " + list + "+= " + option
	if c.reachesWorld(s.within) {
		fix += "; if it is meant for the base system, move it to /etc/src.conf"
	}
	return fix
}

// replacementFor gives the framework's own advice, such as DEFAULT_VERSIONS+=bdb=5 for WITH_BDB_VER=5.
func (c *checker) replacementFor(s statement) string {
	advice := maketext.Unquote(strings.Join(c.frameworkList("bsd.sanity.mk", s.Name+"_ALT"), " "))
	if advice == "" {
		return "see what replaces it in " + c.Tree + "/Mk/bsd.sanity.mk"
	}
	variable, value, _ := strings.Cut(filledIn(advice, s), "=")
	return "write " + strings.TrimSuffix(variable, "+") + "+= " + value
}

// filledIn replaces the expressions in the framework's advice, without make.
func filledIn(advice string, s statement) (text string) {
	for _, piece := range maketext.Split(advice) {
		if piece.Expression {
			switch name, modifiers := piece.Variable(); {
			case name == s.Name:
				prefix := strings.TrimSuffix(strings.TrimPrefix(modifiers, ":S/^"), "//")
				piece.Text = strings.TrimPrefix(s.Value, prefix)
			case name == "OPTIONS_NAME":
				piece.Text = "category_port"
			case strings.HasPrefix(modifiers, ":U"):
				piece.Text = modifiers[len(":U"):]
			}
		}
		text += piece.Text
	}
	return text
}

// knobsThatPortsObjectTo finds those of which a port itself has spoken.
func (c *checker) knobsThatPortsObjectTo() {
	for _, stops := range []bool{true, false} {
		for _, complaint := range c.complaints(stops) {
			s, isAssignment := complaint.statement()
			if !isAssignment || c.isExplained(s.Pos) {
				continue
			}
			option, list := c.optionKnob(s)
			if option == "" || !isSwitch(s) {
				continue
			}
			fix := c.optionFix(s, list, option)
			if stops {
				c.warn(s.Pos, refusalMessage(complaint), fix)
			} else {
				c.warn(s.Pos, warningMessage(complaint), fix)
			}
		}
	}
}

// isSwitch is false for a line with a real value, such as WITHOUT_MODULES=sound.
func isSwitch(s statement) bool {
	return slices.Contains([]string{"", "yes", "true", "on", "1"}, strings.ToLower(unquoted(s.Value)))
}
