package lint

import (
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/translate"
)

// A Builder is a package builder whose make.conf a translation becomes.
type Builder int

// The builders. Any that is not synth is taken to work as poudriere does.
const (
	NoBuilder Builder = iota
	Poudriere
	Synth
)

// BuilderOf tells by an output's path what will read it.
func BuilderOf(output string) Builder {
	switch {
	case !strings.HasSuffix(output, "make.conf"):
		return NoBuilder
	case strings.Contains(filepath.Dir(output)+"/", "/synth/") || filepath.Base(output) == "LiveSystem-make.conf":
		return Synth
	}
	return Poudriere
}

const synthTree = "/xports"

// builderPresets are what a builder has set by the time its make.conf is read.
var builderPresets = map[string]string{"ARCH": "amd64", "OPSYS": "FreeBSD", "OSREL": "14.0", "OSVERSION": "1400097", "PORTSDIR": "/usr/ports"}

// portsRoot is where the make that reads the translation finds its ports.
func (c *checker) portsRoot() string {
	switch {
	case c.Builder == Synth:
		return synthTree
	case c.Builder == Poudriere || c.Tree == "":
		return "/usr/ports"
	}
	return c.Tree
}

// checkSynthTree reports whether a location names only trees that synth does not have.
func (c *checker) checkSynthTree(location translate.Location) bool {
	if c.Builder != Synth || strings.Contains(location.String(), "xports") {
		return false
	}
	for _, alternative := range location {
		i := slices.IndexFunc(alternative, func(p translate.Pattern) bool { return !p.Negated && treePrefix().MatchString(p.Text) })
		if i >= 0 && !c.hasSynthTwin() {
			pattern := alternative[i]
			c.warn(pattern.Pos, "never-matches", pattern.Text+" never matches under synth, whose ports are in "+synthTree,
				"add | "+treePrefix().ReplaceAllString(pattern.Text, synthTree+"/"))
			return true
		}
	}
	return false
}

// hasSynthTwin reports whether the author knows of synth's tree, and so means other blocks for the host.
func (c *checker) hasSynthTwin() bool {
	for node := range translate.Walk(c.nodes) {
		if block, ok := node.(*translate.Block); ok && strings.Contains(block.Branches[0].String(), "xports") {
			return true
		}
	}
	return false
}
