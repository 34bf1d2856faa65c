package lint

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
)

// A portText is what a port's Makefile shows without make.
type portText struct {
	text    string
	options []string
	// Of those, the plain ones stand in no group, and the bound ones cannot be switched without regard to others.
	plainOptions, boundOptions []string
	optionsName                string // Unless it is "", what the port calls itself in its variables.
	defaultFlavor              string
}

// textOf reads each Makefile once.
func (c *checker) textOf(origin string) portText {
	p, known := c.makefiles[origin]
	if !known {
		data, _ := os.ReadFile(filepath.Join(c.Tree, origin, "Makefile"))
		p.text = maketext.Unfold(string(data))
		for line := range strings.Lines(p.text) {
			name, value, _ := strings.Cut(line, "=")
			p.learn(strings.TrimRight(name, "+?: \t"), value)
		}
		c.makefiles[origin] = p
	}
	return p
}

func (p *portText) learn(name, value string) {
	isGroup := func(kind string) bool { return strings.HasPrefix(name, "OPTIONS_"+kind+"_") }
	switch {
	case name == "OPTIONS_NAME":
		p.optionsName = strings.TrimSpace(value)
	case strings.HasPrefix(name, "OPTIONS_"):
		words := plainWords(value)
		if p.options = append(p.options, words...); name == "OPTIONS_DEFINE" {
			p.plainOptions = append(p.plainOptions, words...)
		} else if isGroup("SINGLE") || isGroup("RADIO") || isGroup("MULTI") {
			p.boundOptions = append(p.boundOptions, words...)
		}
	case strings.HasSuffix(name, "_PREVENTS"):
		p.boundOptions = append(append(p.boundOptions, plainWords(value)...), strings.TrimSuffix(name, "_PREVENTS"))
	case name == "FLAVOR", name == "FLAVORS" && p.defaultFlavor == "":
		if words := strings.Fields(value); len(words) > 0 && maketext.IsPlain(words[0]) {
			p.defaultFlavor = words[0]
		}
	}
}

// anyNames reports whether the Makefile of any of the ports has the name as a word.
func (c *checker) anyNames(origins []string, name string) bool {
	return slices.ContainsFunc(origins, func(origin string) bool { return c.textOf(origin).names(name) })
}

func (p portText) names(name string) bool {
	return strings.Contains(p.text, name) && slices.Contains(ports.Words(p.text), name)
}
