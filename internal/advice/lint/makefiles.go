package lint

import (
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
)

// A portText is what a port's makefiles show without make.
type portText struct {
	text    string
	options []string
	// Of those, the plain ones stand in no group, and the bound ones cannot be switched without regard to others.
	plainOptions, boundOptions []string
	// computesOptions is set if a list of options has an expression, so that options may lack some.
	computesOptions bool
	optionsName     string // Unless it is "", what the port calls itself in its variables.
	defaultFlavor   string
}

// textOf reads the makefiles of a port that a line is about, and keeps them.
func (c *checker) textOf(origin string) portText {
	origin = ports.WithoutFlavor(origin)
	if _, known := c.makefiles[origin]; !known {
		c.makefiles[origin] = c.readPort(origin)
	}
	return c.makefiles[origin]
}

func (c *checker) readPort(origin string) portText {
	text, _ := c.Ports.MakefileText(origin)
	p := portText{text: maketext.Unfold(text)}
	for line := range strings.Lines(p.text) {
		name, value, _ := strings.Cut(line, "=")
		p.learn(strings.TrimRight(name, "+?: \t"), value)
	}
	return p
}

var definesOptions = lazy.Regexp(`^OPTIONS_(DEFINE|GROUP_|SINGLE_|RADIO_|MULTI_)`)

func (p *portText) learn(name, value string) {
	switch {
	case name == "OPTIONS_NAME":
		p.optionsName = strings.TrimSpace(value)
	case strings.HasPrefix(name, "OPTIONS_"):
		p.learnOptions(name, value)
	case strings.HasSuffix(name, "_PREVENTS"):
		p.boundOptions = append(p.boundOptions, strings.TrimSuffix(name, "_PREVENTS"))
		p.boundOptions = append(p.boundOptions, plainWords(value)...)
	case name == "FLAVOR", name == "FLAVORS" && p.defaultFlavor == "":
		if words := strings.Fields(value); len(words) > 0 && maketext.IsPlain(words[0]) {
			p.defaultFlavor = words[0]
		}
	}
}

func (p *portText) learnOptions(list, value string) {
	words := plainWords(value)
	p.options = append(p.options, words...)
	if !definesOptions().MatchString(list) {
		return
	}
	if strings.Contains(value, "$") {
		p.computesOptions = true
	}
	if list == "OPTIONS_DEFINE" {
		p.plainOptions = append(p.plainOptions, words...)
	} else if !strings.HasPrefix(list, "OPTIONS_DEFINE") && !strings.HasPrefix(list, "OPTIONS_GROUP_") {
		p.boundOptions = append(p.boundOptions, words...)
	}
}

// names reports whether the makefiles have the name as a word.
func (p portText) names(name string) bool {
	return strings.Contains(p.text, name) && slices.Contains(ports.Words(p.text), name)
}

// anyPort reports whether the makefiles of any of the ports pass a test.
func (c *checker) anyPort(origins []string, test func(portText) bool) bool {
	return slices.ContainsFunc(origins, func(origin string) bool { return test(c.textOf(origin)) })
}

// portsThat returns those of the ports whose makefiles pass a test.
func (c *checker) portsThat(origins []string, test func(portText) bool) []string {
	return slices.DeleteFunc(slices.Clone(origins), func(origin string) bool { return !test(c.textOf(origin)) })
}

// firstFewThat is portsThat, but reads no further than it must.
func (c *checker) firstFewThat(origins []string, test func(portText) bool) (found []string) {
	for _, origin := range origins {
		if len(found) < few && test(c.textOf(origin)) {
			found = append(found, origin)
		}
	}
	return found
}

// isOverlaid reports whether an overlay has a port that matches.
func (c *checker) isOverlaid(pattern string) bool {
	return slices.ContainsFunc(c.Ports.Overlays, func(overlay string) bool {
		found, _ := filepath.Glob(filepath.Join(overlay, pattern))
		return found != nil
	})
}
