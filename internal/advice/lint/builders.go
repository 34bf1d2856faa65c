package lint

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/translate"
)

// A Builder is a package builder whose make.conf a translation becomes.
type Builder int

// The builders. Any that we do not know is taken to work as poudriere does.
const (
	NoBuilder Builder = iota
	Poudriere
	Synth
	Dsynth
)

// BuilderOf tells by an output's path what will read it.
func BuilderOf(output string) Builder {
	dir := filepath.Dir(output) + "/"
	switch {
	case !strings.HasSuffix(output, "make.conf"):
		return NoBuilder
	case strings.Contains(dir, "/dsynth/"):
		return Dsynth
	case strings.Contains(dir, "/synth/") || filepath.Base(output) == "LiveSystem-make.conf":
		return Synth
	}
	return Poudriere
}

const synthTree = "/xports"

// setByBuilder returns what the builder has set by the time it reads our lines.
// ARCH, OPSYS and OSREL are not among them: both builders add those after our lines.
func (c *checker) setByBuilder() map[string]string {
	switch c.Builder {
	case NoBuilder:
		return nil
	case Poudriere:
		return map[string]string{"OSVERSION": "1400097", "PORTSDIR": "/usr/ports"}
	}
	return map[string]string{"PORTSDIR": synthTree}
}

// afterBuilder returns nodes as make reads them, after the builder's own lines.
func (c *checker) afterBuilder(nodes []translate.Node) []translate.Node {
	var own []translate.Node
	values := c.setByBuilder()
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if c.read[name] {
			own = append(own, &translate.Assign{Name: name, Operator: "?=", Value: values[name]})
		}
	}
	return append(own, nodes...)
}

// portsRoot is where the make that reads the translation finds its ports.
func (c *checker) portsRoot() string {
	switch {
	case c.Builder == Synth || c.Builder == Dsynth:
		return synthTree
	case c.Builder == Poudriere || c.Tree == "":
		return "/usr/ports"
	}
	return c.Tree
}
