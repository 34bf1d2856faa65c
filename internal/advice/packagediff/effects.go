package packagediff

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/host/portmake"
)

// An effect is one way in which a package changes, in the words of a ports user.
type effect struct {
	text string
	// clues are words by which to find the setting behind it, such as ZLIB or -O3.
	clues []string
}

// withPlaces gives each effect the line of the setting that has gained or lost one of its clues.
// One that has no such line, as a dependency has none, likely follows from the effect before it.
func withPlaces(effects []effect, causes []affected.Difference) (placed []affected.Effect) {
	causes = slices.DeleteFunc(slices.Clone(causes), func(d affected.Difference) bool { return d.Place == "" })
	place := ""
	if len(causes) == 1 {
		place = causes[0].Place
	}
	for _, e := range effects {
		if i := slices.IndexFunc(causes, e.isCausedBy); i >= 0 {
			place = causes[i].Place
		}
		placed = append(placed, affected.Effect{Text: e.text, Place: place})
	}
	return placed
}

func (e effect) isCausedBy(cause affected.Difference) bool {
	added, dropped := wordsIn(cause.Old).changesTo(wordsIn(cause.New))
	changed := slices.Concat(added, dropped, []string{cause.Name})
	return slices.ContainsFunc(e.clues, func(clue string) bool { return slices.Contains(changed, clue) })
}

func changesOf(variable string, was, now portmake.Recipe) (added, dropped words) {
	return split(was.Values[variable]).changesTo(split(now.Values[variable]))
}

// OptionChange words the switching of one option.
func OptionChange(option string, isOnNow bool) string {
	if isOnNow {
		return "option " + option + ": off -> on"
	}
	return "option " + option + ": on -> off"
}

// IsOptionChange reports whether an effect is one of those.
func IsOptionChange(e affected.Effect) bool { return strings.HasPrefix(e.Text, "option ") }

func optionEffects(was, now portmake.Recipe) (effects []effect) {
	on, off := changesOf("PORT_OPTIONS", was, now)
	for _, option := range slices.Concat(on, off) {
		effects = append(effects, effect{OptionChange(option, slices.Contains(on, option)), []string{option}})
	}
	return effects
}

func dependencyEffects(was, now portmake.Recipe) []effect {
	originsIn := func(r portmake.Recipe) (origins words) {
		for _, variable := range portmake.ContentDepends {
			for _, dependency := range portmake.DependenciesIn(r.Values[variable], "") {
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
	return []effect{{text: "name: " + was.Values["PKGNAME"] + " -> " + now.Values["PKGNAME"]}}
}

func flavorEffects(was, now portmake.Recipe, forEveryFlavor bool) []effect {
	added, dropped := changesOf("FLAVORS", was, now)
	switch flavor := now.Values["FLAVOR"]; {
	case flavor != was.Values["FLAVOR"]:
		return []effect{{"flavor: " + was.Values["FLAVOR"] + " -> " + flavor, []string{flavor}}}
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
	return []effect{{subject + ": " + strings.Join(parts, ", "), slices.Concat(added, dropped, []string{subject})}}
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
