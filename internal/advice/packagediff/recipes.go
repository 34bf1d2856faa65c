package packagediff

import (
	"cmp"
	"slices"
	"strings"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/replay"
)

// recipeVariables are asked for with each recipe.
var recipeVariables = slices.Concat(
	[]string{"PKGNAME", "PORT_OPTIONS", "FLAVOR", "FLAVORS", "NO_ARCH", "OPTIONS_FILE", "OPTIONS_NAME", "SUBPACKAGES"},
	[]string{buildsettings.PatchesVariable},
	portmake.ContentDepends, compilerVariables, argumentVariables, environmentVariables)

// A pair is one port under the old and the new settings.
type pair struct {
	before, after portmake.Port
	makefile      string // The port's own text.
	subMakes      []string
	framework     func() ports.Vocabulary
}

func (p pair) recipe(port portmake.Port) (portmake.Recipe, error) {
	return port.Recipe(p.subMakes, recipeVariables)
}

// compare judges one flavor of a port. The two origins differ only where a flavor gives way to another.
func (j *judge) compare(c candidate, oldOrigin, newOrigin string) verdict {
	p := pair{before: j.before.Port(oldOrigin), after: j.after.Port(newOrigin), framework: j.framework}
	p.makefile, _ = j.Tree.MakefileText(newOrigin)
	p.subMakes = targetsOfSubMakes(p.makefile)
	now, err := p.recipe(p.after)
	if err != nil {
		return verdict{err: err}
	}
	v := verdict{
		dialogName:   buildsettings.DialogName(now.Values["OPTIONS_FILE"]),
		otherFlavors: portmake.OtherFlavors(newOrigin, strings.Fields(now.Values["FLAVORS"]), now.Values["FLAVOR"]),
	}

	if ignoresCompiler, err := p.ignoresCompilerSettings(c, now); err != nil {
		return verdict{err: err}
	} else if ignoresCompiler {
		p.before = p.before.After(compilerSettingsAsText(c.differences))
		c.differences, c.inSources = withoutCompilerSettings(c.differences), withoutCompilerSettings(c.inSources)
		if j.nothingElseDiffers(c) && oldOrigin == newOrigin {
			return v
		}
	}

	was, err := p.oldRecipe(now, j.Subjects[c.origin].Options)
	if err != nil {
		return verdict{err: err}
	}
	v.causes = p.readByPort(c.differences, now)
	v.subpackages, _ = changesOf("SUBPACKAGES", was, now)
	v.effects, v.err = p.effects(was, now, ports.MeansEveryFlavor(newOrigin))
	v.effects = append(v.effects, patchEffects(v.causes, now)...)
	p.findCauses(v.effects, v.causes, now)
	if v.effects == nil {
		v.effects = effectsOfDirectives(c.differences)
	}
	if v.effects == nil {
		v.causes = j.reachingSources(c, now)
		v.effects = effectsOnSources(v.causes)
	}
	return v
}

func (j *judge) nothingElseDiffers(c candidate) bool {
	mayDifferUnseen := len(j.EditedDialogs()) > 0 || j.namesFlavor
	return len(c.differences) == 0 && len(c.inSources) == 0 && !mayDifferUnseen
}

// oldRecipe goes by what pkg has recorded. If the package has an option as today's settings want it, then its build had that too.
func (p pair) oldRecipe(now portmake.Recipe, recorded map[string]bool) (portmake.Recipe, error) {
	was, err := p.recipe(p.before)
	on, off := changesOf("PORT_OPTIONS", was, now)
	var text string
	for _, option := range slices.Concat(on, off) {
		if isOn, isRecorded := recorded[option]; isRecorded && isOn == slices.Contains(on, option) {
			text += portmake.Forcing(now.Values["OPTIONS_NAME"], option, isOn)
		}
	}
	if err != nil || text == "" {
		return was, err
	}
	return p.recipe(p.before.After(text))
}

// effects returns how the old recipe differs from the new one, in the plainest words that there are.
func (p pair) effects(was, now portmake.Recipe, forEveryFlavor bool) ([]effect, error) {
	effects := slices.Concat(optionEffects(was, now), dependencyEffects(was, now), nameEffects(was, now))
	effects = append(effects, flavorEffects(was, now, forEveryFlavor)...)
	if wordsOf(was).equal(wordsOf(now)) {
		return effects, nil
	}
	effects = append(effects, flagEffects(was, now, slices.Concat(compilerVariables, argumentVariables))...)
	if effects == nil {
		effects = flagEffects(was, now, environmentVariables) // These are long, and mostly repeat the others.
	}
	if effects != nil && !mayDrift().MatchString(p.makefile) {
		return effects, nil
	}
	again, err := p.recipe(p.after)
	if err != nil || p.isOnlyDrift(wordsOf(now), wordsOf(was), wordsOf(again)) {
		return optionEffects(was, now), err
	}
	if effects == nil {
		effects = []effect{commandEffect(was, now)}
	}
	return effects, nil
}

// mayDrift finds what can make a port differ from itself: a command, the clock or a shuffle.
var mayDrift = lazy.Regexp(`!=\s*[^\s"\d]|:sh\b|:!|:(gm|local)time|:Ox`)

// isOnlyDrift reports whether the old recipe is no further from the new than two runs of the new one are from each other.
// The old one was asked for between those two, so a time of day cannot differ in it alone.
func (p pair) isOnlyDrift(first, old, second words) bool {
	distance := max(old.distance(first), old.distance(second))
	if distance == 0 && strings.Contains(p.makefile, ":Ox") {
		return true
	}
	return !first.equal(second) && distance <= first.distance(second)
}

var (
	subMake = lazy.Regexp(`\$[{(]MAKE[})].*`)
	// A port may have its own of these, and then run the one of that name in its sources.
	isNoContent  = lazy.Regexp(`^((pre|do|post)-)?(test|check|clean|fetch|install|package)$`)
	targetOfRule = lazy.Regexp(`(?m)^([\w.-]+(?:[ \t]+[\w.-]+)*)[ \t]*::?(?:[^=]|$)`)
)

// targetsOfSubMakes finds the port's own targets that it runs as in "cd ${.CURDIR} && ${MAKE} build-docs".
// A dry run starts no sub-make, so they have to be named to it.
func targetsOfSubMakes(makefile string) (targets []string) {
	commands := subMake().FindAllString(strings.ReplaceAll(makefile, "\\\n", " "), -1)
	if commands == nil {
		return nil
	}
	arguments := strings.Fields(strings.NewReplacer(";", " ", ")", " ").Replace(strings.Join(commands, " ")))
	for _, rule := range targetOfRule().FindAllStringSubmatch(makefile, -1) {
		for target := range strings.FieldsSeq(rule[1]) {
			if slices.Contains(arguments, target) && !isNoContent().MatchString(target) {
				targets = append(targets, target)
			}
		}
	}
	return targets
}

// effectsOfDirectives counts lines such as .export-env, whose effect no recipe shows.
func effectsOfDirectives(differences []affected.Difference) (effects []effect) {
	for _, d := range differences {
		if d.Name == replay.DirectivesVariable || strings.HasPrefix(d.Name, replay.EnvironmentPrefix) {
			text := "its commands get another environment: " + *cmp.Or(d.New, d.Old)
			effects = append(effects, effect{text: text})
		}
	}
	return effects
}
