package lint

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
)

// settingsThatPortsOverride finds CONFIGURE_ARGS+= for a port whose Makefile, which make reads later, says CONFIGURE_ARGS=.
func (c *checker) settingsThatPortsOverride() {
	for _, s := range c.unwarnedStatements() {
		if ports.IsOptionList(s.Name) || c.Ports.Owner(s.Name) != "" {
			continue
		}
		for _, origin := range append(c.askedSubjects(s), c.survey().samples[s.Assign]...) {
			if a, found := c.survey().answers[origin].discards(s); found {
				c.warn(s.Pos,
					fmt.Sprintf("%s is lost in %s, whose Makefile sets it anew at %s:%d", s.Name, origin, a.File, a.FirstLine()),
					c.overrideFix(s, origin))
				break
			}
		}
	}
}

func (c *checker) overrideFix(s statement, origin string) string {
	switch {
	case s.Name == "OPTIONS_DEFAULT":
		return "write OPTIONS_SET+= " + s.Value
	case c.subjects(s) == nil:
		return s.Name + " is each port's own variable, and would reach only those that do not set it; " +
			"remove the line, or move it into a port's Makefile.local"
	}
	return "put the line into " + c.Ports.PortDir(origin) + "/Makefile.local, which is read after the Makefile"
}

// discards returns the port's line that replaces what the statement has set there.
func (p portAnswer) discards(s statement) (realmake.Assignment, bool) {
	words := strings.Fields(s.Value)
	holdsTheWords := func(a realmake.Assignment) bool {
		if a.Value == nil {
			return false
		}
		return !slices.ContainsFunc(words, func(word string) bool { return !slices.Contains(strings.Fields(*a.Value), word) })
	}
	wasApplied := slices.ContainsFunc(p.config, func(a realmake.Assignment) bool {
		return a.Name == s.Name && (s.Operator == ":=" || holdsTheWords(a))
	})
	if len(words) == 0 || !wasApplied {
		return realmake.Assignment{}, false
	}
	for _, a := range p.later {
		if a.Name != s.Name || a.Appends() || holdsTheWords(a) {
			continue
		}
		if _, written, _ := strings.Cut(a.Text, "="); !slices.Contains(maketext.References(written), s.Name) {
			return a, true
		}
	}
	return realmake.Assignment{}, false
}
