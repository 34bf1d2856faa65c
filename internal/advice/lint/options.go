package lint

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"buildflagsd/internal/base/spelling"
	"buildflagsd/internal/host/ports"
)

// subjects returns the few ports that a statement is about, or nil if it is about many.
func (c *checker) subjects(s statement) []string {
	if owner := ports.Owner(c.Tree, s.Name); owner != "" && (ports.OptionsOwner(s.Name) == "" || c.ownerOf(s.Name) != "") {
		return []string{owner}
	} else if ports.OptionsOwner(s.Name) != "" {
		return nil
	}
	return c.namedPorts(s.within)
}

// checkOptionWords goes by the Makefiles' text, and so warns only next to a known option.
func (c *checker) checkOptionWords(s statement) {
	subjects := c.subjects(s)
	if len(subjects) == 0 && len(c.portsIn(s.within)) == 0 {
		return // Its location is at fault, or is for another machine's ports.
	}
	known := map[string]bool{}
	if subjects == nil {
		known = maps.Clone(c.words().usualOptions)
	}
	unknown := slices.DeleteFunc(plainWords(s.Value), func(word string) bool { return known[word] })
	origins := subjects
	if subjects == nil {
		origins = c.portsIn(s.within)
	}
	for _, origin := range origins {
		if len(unknown) == 0 {
			return
		}
		for _, option := range c.textOf(origin).options {
			known[option] = true
		}
		unknown = slices.DeleteFunc(unknown, func(word string) bool { return known[word] })
	}
	for _, word := range unknown {
		nearest, distance := spelling.Nearest(word, maps.Keys(known))
		isSlip := distance == 0 || distance == 1 && len(word) > 3 && withoutDigits(word) != withoutDigits(nearest) && !c.words().usualOptions[word]
		if nearest != "" && isSlip {
			c.warnOfOption(s, subjects, word, "write "+nearest)
		}
	}
}

func (c *checker) warnOfOption(s statement, subjects []string, word, fix string) {
	message := "no port here has an option " + word
	if len(subjects) == 1 {
		message = subjects[0] + " has no option " + word
	}
	c.warn(s.Pos, "unknown-option", message, fix)
}

// optionKnob returns X, and the list that it belongs in, for WITH_X or WITHOUT_X that the framework does not read.
func (c *checker) optionKnob(s statement) (option, list string) {
	option, isWith := cutKnobPrefix(s.Name)
	if option == "" || option == s.Name || c.read[s.Name] || c.words().framework.Used[s.Name] && !c.words().unsupported[s.Name] {
		return "", ""
	} else if isWith {
		return option, "OPTIONS_SET"
	}
	return option, "OPTIONS_UNSET"
}

// checkOldKnob reports whether a knob is from before ports had options.
func (c *checker) checkOldKnob(s statement) bool {
	option, list := c.optionKnob(s)
	subjects := c.namedPorts(s.within)
	hasOption := func(origin string) bool {
		port := c.textOf(origin)
		return slices.Contains(port.options, option) && !port.names(s.Name)
	}
	switch {
	case option != "" && (slices.ContainsFunc(subjects, hasOption) || subjects == nil && c.words().usualOptions[option] && c.reachesOnlyPorts(s.within)):
		c.warnOfKnob(s, option, list)
	case c.words().unsupported[s.Name]:
		fix := "see what replaces it in " + c.Tree + "/Mk/bsd.sanity.mk"
		if match := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(s.Name) + `_ALT=\s*"([^",$]+)`).FindStringSubmatch(c.frameworkFile("bsd.sanity.mk")); match != nil && !strings.HasSuffix(match[1], "=") {
			fix = "write " + strings.Replace(match[1], "=", "+= ", 1)
		}
		c.warn(s.Pos, "old-knob", "the ports framework refuses to build with "+s.Name, fix)
	default:
		return false
	}
	return true
}

func (c *checker) warnOfKnob(s statement, option, list string) {
	c.warn(s.Pos, "old-knob", s.Name+" does not choose the option "+option, "write "+list+"+= "+option)
}
