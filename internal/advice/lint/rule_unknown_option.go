package lint

import (
	"maps"
	"slices"
	"strings"

	"buildflagsd/internal/base/spelling"
	"buildflagsd/internal/host/ports"
)

// The framework passes over an option that a port does not have, without a word.

// optionsInNoMakefile goes by the makefiles' text. Of a few ports it reports only
// slips, and leaves the rest to make. Of many it reports an option that none can have.
func (c *checker) optionsInNoMakefile() {
	for _, s := range c.statementsForPorts() {
		subjects := c.subjects(s)
		isForOnePort := ports.OptionsOwner(s.Name) != ""
		if !ports.IsOptionList(s.Name) || isForOnePort && subjects == nil {
			continue
		}
		origins := subjects
		if subjects == nil {
			origins = c.portsIn(s.within)
		}
		if len(origins) == 0 {
			continue // Its location is at fault, or is for another machine's ports.
		}
		unknown, known := c.optionsMissingFrom(origins, plainWords(s.Value), subjects == nil)
		for _, option := range unknown {
			candidates := known
			if subjects == nil {
				candidates = c.wellKnown(known, option)
			}
			if near := c.optionMeantBy(option, candidates); near != "" {
				c.warnOfOption(s, subjects, option, "write "+near)
			} else if subjects == nil && !c.mayBeComputed(option, origins) {
				c.warnOfOption(s, subjects, option, "remove it; it may have gone from the tree")
			}
		}
	}
}

// optionsMissingFrom reads only as many ports as it takes to find all options.
func (c *checker) optionsMissingFrom(origins, options []string, withUsualOnes bool) (unknown, known []string) {
	isKnown := map[string]bool{}
	if withUsualOnes {
		isKnown = maps.Clone(c.words().usualOptions)
	}
	for _, origin := range origins {
		options = slices.DeleteFunc(options, func(option string) bool { return isKnown[option] })
		if len(options) == 0 {
			return nil, nil
		}
		for _, option := range c.textOf(origin).options {
			isKnown[option] = true
		}
	}
	return slices.DeleteFunc(options, func(option string) bool { return isKnown[option] }), slices.Sorted(maps.Keys(isKnown))
}

// optionMeantBy returns the option for which a word is a likely slip, or "".
// Options are short and many, so most near ones are simply others, as ESOUND and CSOUND are.
func (c *checker) optionMeantBy(word string, known []string) string {
	for _, option := range known {
		if strings.EqualFold(word, option) {
			return option
		}
	}
	if len(word) <= 3 || c.words().usualOptions[word] {
		return ""
	}
	for _, option := range known {
		if spelling.IsTypo(word, option) && !differOnlyInDigits(word, option) {
			return option
		}
	}
	return ""
}

// wellKnown keeps a hint from naming one rare port's option. In a whole tree, one of those is near to almost any word.
func (c *checker) wellKnown(options []string, written string) []string {
	isRare := func(option string) bool {
		return !c.words().usualOptions[option] && !strings.EqualFold(option, written)
	}
	return slices.DeleteFunc(slices.Clone(options), isRare)
}

// mayBeComputed allows for options that no list spells out: the framework's, and those that a port puts together.
func (c *checker) mayBeComputed(option string, origins []string) bool {
	if c.words().framework.Used[option] {
		return true
	}
	ending := option[strings.LastIndex(option, "_")+1:]
	return c.anyPort(origins, func(p portText) bool {
		return p.computesOptions && (p.names(option) || p.names(strings.ToLower(option)) || ending != option && p.names(ending))
	})
}

// optionsThatPortsLack has make's word for the options of the few ports that a line is about.
func (c *checker) optionsThatPortsLack() {
	for _, s := range c.unwarnedStatements() {
		subjects := c.askedSubjects(s)
		if !ports.IsOptionList(s.Name) || len(subjects) == 0 {
			continue
		}
		var possible []string
		for _, origin := range subjects {
			possible = slices.Concat(possible, c.survey().answers[origin].possible, c.textOf(origin).options)
		}
		// DOCS for a whole family of ports is a policy, whoever has it today.
		newcomer := c.portsRoot() + "/" + ports.WithoutFlavor(subjects[0]) + "-new"
		isPolicy := ports.OptionsOwner(s.Name) == "" && c.admits(s.within, newcomer)
		for _, option := range plainWords(s.Value) {
			if slices.Contains(possible, option) || isPolicy && c.words().usualOptions[option] {
				continue
			}
			fix := "remove it; make showconfig in the port lists its options"
			if near := c.optionMeantBy(option, possible); near != "" {
				fix = "write " + near
			}
			c.warnOfOption(s, c.subjects(s), option, fix)
		}
	}
}

func (c *checker) warnOfOption(s statement, subjects []string, option, fix string) {
	message := "no port here has an option " + option
	if len(subjects) == 1 {
		message = subjects[0] + " has no option " + option
	}
	c.warn(s.Pos, message, fix)
}
