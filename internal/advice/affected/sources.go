package affected

import (
	"path"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// A BSD make in a port's unpacked sources reads make.conf too, unless the framework prevents it.
// The sources are not there to be asked, so this file goes by what the port's rules say of them.

const worldTree = "/usr/src"

var intoSources = lazy.Regexp(`/(work(?:[-*][^/]*)?/.+)`)

// sourceDirs returns directories below a port: the usual ones, and one for each pattern that leads into a work directory.
func sourceDirs(configs []translate.Node) []string {
	dirs := []string{"work/" + portName + "-1.0", "work-flavor/" + portName + "-1.0"}
	for node := range translate.Walk(configs) {
		block, isBlock := node.(*translate.Block)
		if !isBlock {
			continue
		}
		for _, branch := range block.Branches {
			for _, pattern := range slices.Concat(branch.Location...) {
				if match := intoSources().FindStringSubmatch(pattern.Text); match != nil {
					if glob, err := maketext.ParseGlob(match[1]); err == nil && !glob.Match("work/name-1.0") {
						dirs = append(dirs, glob.Example(""))
					}
				}
			}
		}
	}
	slices.Sort(dirs)
	return slices.Compact(dirs)
}

var (
	worksOnSources = lazy.Regexp(`^(pre|do|post)-(configure|build|install)`)
	namesKernel    = lazy.Regexp(`\bSYSDIR=|/usr/src\b`)
)

// reachingSources returns the differences that count for the makes in the sources. Values has those of the rules' expressions.
func (r rebuilder) reachingSources(c candidate, port realmake.Reading, values map[string]string) (reasons []Difference) {
	if c.inSources == nil {
		return nil
	}
	var commands strings.Builder
	for target, text := range port.Rules {
		if worksOnSources().MatchString(target) {
			for _, piece := range maketext.Split(text) {
				if piece.Expression {
					piece.Text = values[piece.Text]
				}
				commands.WriteString(piece.Text)
			}
		}
	}
	runsBSDMake := slices.ContainsFunc(strings.Fields(commands.String()), func(word string) bool { return path.Base(word) == "make" || path.Base(word) == "bmake" })
	usesWorld := namesKernel().MatchString(commands.String()) // As a kernel module does.
	if !runsBSDMake && !usesWorld || strings.Contains(commands.String(), "__MAKE_CONF=/nonexistent") {
		return nil
	}
	for _, d := range c.inSources {
		switch {
		case slices.ContainsFunc(c.differences, d.equal) && !r.isForSources(d.Name):
			// It is meant for the framework, which has shown its effect.
		case slices.ContainsFunc(r.inWorld, d.equal) && !usesWorld && !r.isForSystem(d.Name):
			// It is meant for kernel and world, as KERNCONF is.
		default:
			d.Note = "for the makes in its unpacked sources"
			reasons = append(reasons, d)
		}
	}
	return reasons
}
