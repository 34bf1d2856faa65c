package packagediff

import (
	"path"
	"slices"
	"strings"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/translate"
)

// Some ports run BSD make on their sources, which reads make.conf again unless the framework prevents it.
// There WITHOUT_MAN matters, though no port's Makefile names it.
// The sources are not there to be asked, so this file goes by what the recipe says of them.

const worldTree = "/usr/src"

// differencesInSources returns, for each origin, how the settings differ below its work directory.
func (j *judge) differencesInSources() [][]affected.Difference {
	all := make([][]affected.Difference, len(j.Origins))
	for _, dir := range sourceDirs(slices.Concat(j.Before.Config, j.After.Config)) {
		below := func(origin string) string {
			return strings.Replace(dir, portName, path.Base(ports.WithoutFlavor(origin)), 1)
		}
		for i, outcome := range j.BelowPorts(below) {
			for _, d := range outcome.Differences {
				if !isOnlyForTheFramework(d.Name) && d.Patch == "" && !slices.ContainsFunc(all[i], d.Equal) {
					all[i] = append(all[i], d)
				}
			}
		}
	}
	return all
}

// portName stands for a port's name, in a directory below it.
const portName = "\x00"

var intoSources = lazy.Regexp(`/(work(?:[-*][^/]*)?/.+)`)

// sourceDirs returns directories below a port: the usual ones, and one for each pattern that leads into a work directory.
func sourceDirs(configs []translate.Node) []string {
	dirs := []string{"work/" + portName + "-1.0", "work-flavor/" + portName + "-1.0"}
	for node := range translate.Walk(configs) {
		block, isBlock := node.(*translate.Block)
		if !isBlock {
			continue
		}
		for _, pattern := range slices.Concat(block.Branches[0].Location...) {
			match := intoSources().FindStringSubmatch(pattern.Text)
			if match == nil {
				continue
			}
			if glob, err := maketext.ParseGlob(match[1]); err == nil && !glob.Match("work/name-1.0") {
				dirs = append(dirs, glob.Example(""))
			}
		}
	}
	slices.Sort(dirs)
	return slices.Compact(dirs)
}

// The framework puts these names together, so its text does not have them.
var choosesForPorts = lazy.Regexp(`^(DEFAULT_VERSIONS|WITH(OUT)?_\w+_PORTS|OPTIONS_FILE_(UN)?SET)$`)

func isOnlyForTheFramework(name string) bool {
	return choosesForPorts().MatchString(name) || ports.IsOptionList(name) || ports.Addressee(name) != ""
}

var (
	worksOnSources = lazy.Regexp(`^(pre|do|post)-(configure|build|install)`)
	namesKernel    = lazy.Regexp(`\bSYSDIR=|/usr/src\b`)
)

// reachingSources returns the differences that count for the makes in the sources.
func (j *judge) reachingSources(c candidate, recipe portmake.Recipe) (reaching []affected.Difference) {
	if len(c.inSources) == 0 {
		return nil
	}
	var commands string
	for _, step := range recipe.Steps {
		if worksOnSources().MatchString(step.Target) {
			commands += step.Commands + "\n"
		}
	}
	isBSDMake := func(word string) bool { return path.Base(word) == "make" || path.Base(word) == "bmake" }
	runsBSDMake := slices.ContainsFunc(strings.Fields(commands), isBSDMake)
	usesWorld := namesKernel().MatchString(commands) // As a kernel module does.
	hidesMakeConf := strings.Contains(commands, "__MAKE_CONF=/nonexistent")
	if !runsBSDMake && !usesWorld || hidesMakeConf {
		return nil
	}
	for _, d := range c.inSources {
		switch {
		case j.isReadBySystem(d.Name):
		case slices.ContainsFunc(c.differences, d.Equal) && j.showsInRecipe(d.Name):
			continue
		case slices.ContainsFunc(j.inWorld, d.Equal) && !usesWorld:
			continue // It is meant for kernel and world, as KERNCONF is.
		}
		reaching = append(reaching, d)
	}
	return reaching
}

// The system's makefiles turn each of these into MK_ and the rest of the name.
var systemKnob = lazy.Regexp(`^(WITH|WITHOUT|NO)_`)

// isReadBySystem reports whether share/mk reads a variable, as the makefiles in a port's sources may include that.
func (j *judge) isReadBySystem(name string) bool {
	return j.system().Used[name] || j.system().Used[systemKnob().ReplaceAllString(name, "MK_")]
}

// showsInRecipe reports whether a variable is meant for the framework or the settings. Then the recipes have shown its effect.
func (j *judge) showsInRecipe(name string) bool {
	return j.isReadBySettings(name) || j.framework().Used[name] || j.Tree.Owner(name) != ""
}

func effectsOnSources(reaching []affected.Difference) (effects []effect) {
	for _, d := range reaching {
		effects = append(effects, effect{text: d.Name + " changes for the makes in its unpacked sources", cause: d.Name})
	}
	return effects
}
