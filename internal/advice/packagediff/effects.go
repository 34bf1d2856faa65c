package packagediff

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// An effect is one way in which a package changes, in the words of a ports user.
type effect struct {
	kind affected.EffectKind
	text string
	// clues are words by which to find the setting behind it, such as ZLIB or -O3.
	clues []string
	// cause is the variable behind it, where make has been asked for that.
	cause string
}

func changesOf(variable string, was, now portmake.Recipe) (added, dropped words) {
	return split(was.Values[variable]).changesTo(split(now.Values[variable]))
}

func optionEffects(was, now portmake.Recipe) (effects []effect) {
	on, off := changesOf("PORT_OPTIONS", was, now)
	for _, option := range slices.Concat(on, off) {
		change := ": on -> off"
		if slices.Contains(on, option) {
			change = ": off -> on"
		}
		effects = append(effects, effect{kind: affected.OptionEffect, text: "option " + option + change, clues: []string{option}})
	}
	return effects
}

// patchEffects names the edited patches that the port applies.
func patchEffects(differences []affected.Difference, now portmake.Recipe) (effects []effect) {
	for word := range strings.FieldsSeq(now.Values[buildsettings.PatchesVariable]) {
		for _, d := range differences {
			if d.Patch == buildsettings.PatchPath(word) {
				effects = append(effects, effect{text: "the patch " + d.Note, cause: d.Name})
				break
			}
		}
	}
	return effects
}

func dependencyEffects(was, now portmake.Recipe) []effect {
	originsIn := func(r portmake.Recipe) (origins words) {
		for _, variable := range portmake.ContentDepends {
			for _, dependency := range portmake.DependenciesIn(r.Values[variable], "", ports.Tree{}) {
				origins = append(origins, dependency.Origin)
			}
		}
		slices.Sort(origins)
		return slices.Compact(origins)
	}
	added, dropped := originsIn(was).changesTo(originsIn(now))
	return listEffect("dependencies", added, dropped)
}

func nameEffects(was, now portmake.Recipe) []effect {
	if was.Values["PKGNAME"] == now.Values["PKGNAME"] {
		return nil
	}
	return []effect{{kind: affected.NameEffect, text: "name: " + was.Values["PKGNAME"] + " -> " + now.Values["PKGNAME"]}}
}

func flavorEffects(was, now portmake.Recipe, forEveryFlavor bool) []effect {
	added, dropped := changesOf("FLAVORS", was, now)
	switch flavor := now.Values["FLAVOR"]; {
	case flavor != was.Values["FLAVOR"]:
		return []effect{{text: "flavor: " + was.Values["FLAVOR"] + " -> " + flavor, clues: []string{flavor}}}
	case forEveryFlavor || slices.Contains(dropped, flavor):
		return listEffect("flavors", added, dropped)
	}
	return nil
}

// These are what the framework passes to a port's own build system.
var (
	argumentVariables    = []string{"CONFIGURE_ARGS", "CMAKE_ARGS", "MESON_ARGS", "MAKE_ARGS"}
	environmentVariables = []string{"CONFIGURE_ENV", "MAKE_ENV"}
)

// flagEffects names each word once, though CFLAGS is a part of CXXFLAGS too.
// It leaves out the words that no command gets.
func flagEffects(was, now portmake.Recipe, variables []string) (effects []effect) {
	inNew, inOld := wordsOf(was).changesTo(wordsOf(now))
	untold := map[string]bool{}
	for _, word := range slices.Concat(inNew, inOld) {
		untold[word] = true
	}
	isTold := func(word string) bool { return !untold[word] }
	for _, variable := range variables {
		added, dropped := changesOf(variable, was, now)
		added, dropped = slices.DeleteFunc(added, isTold), slices.DeleteFunc(dropped, isTold)
		effects = append(effects, listEffect(variable, added, dropped)...)
		for _, word := range slices.Concat(added, dropped) {
			delete(untold, word)
		}
	}
	return effects
}

// listEffect gives "CFLAGS: adds -O3, drops -O2", or nothing.
func listEffect(subject string, added, dropped words) []effect {
	var parts []string
	if len(added) > 0 {
		parts = append(parts, "adds "+added.few())
	}
	if len(dropped) > 0 {
		parts = append(parts, "drops "+dropped.few())
	}
	if parts == nil {
		return nil
	}
	clues := slices.Concat(added, dropped, []string{subject})
	for _, word := range clues {
		if _, value, found := strings.Cut(word, "="); found {
			clues = append(clues, value) // So -march=haswell leads to CPUTYPE.
		}
	}
	return []effect{{text: subject + ": " + strings.Join(parts, ", "), clues: clues}}
}

// commandEffect is the last resort. It shows the first step whose commands differ.
func commandEffect(was, now portmake.Recipe) effect {
	old := map[string]string{}
	for _, step := range was.Steps {
		old[step.Target] = step.Commands
	}
	for _, step := range now.Steps {
		before, after := split(old[step.Target]), split(step.Commands)
		if !before.equal(after) {
			return differenceIn(step.Target, before, after)
		}
	}
	if was.Environment != now.Environment {
		return differenceIn("the environment", split(was.Environment), split(now.Environment))
	}
	return differenceIn("the commands", wordsOf(was), wordsOf(now))
}

func differenceIn(subject string, before, after words) effect {
	added, dropped := before.changesTo(after)
	if effects := listEffect(subject, added, dropped); effects != nil {
		return effects[0]
	}
	return effect{text: fmt.Sprintf("%s: has its words in another order", subject)}
}
