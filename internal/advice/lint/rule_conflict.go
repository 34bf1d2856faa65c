package lint

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/translate"
)

// A wish is one word of a list of options or versions.
type wish struct {
	statement
	thing, value string // As in NLS and unset, or python= and 3.11.
	rank         int    // Of two that apply, the higher wins, and else the later. It is -1 for a version.
}

// conflicts finds two wishes of which one never comes true. An exception that wins over its rule is none.
func (c *checker) conflicts() {
	standing := map[string][]wish{} // By their things.
	for node, within := range translate.Walk(c.nodes) {
		c.forgetReplacedWishes(standing, node, within)
		a, isAssign := node.(*translate.Assign)
		if !isAssign || !isAdditive(a.Name) || c.isWarned(a.Pos) {
			continue
		}
		for _, later := range wishesOf(statement{a, slices.Clone(within)}) {
			wishes := standing[later.thing]
			for _, earlier := range slices.Backward(wishes) {
				if earlier.value != later.value && c.checkConflict(earlier, later) {
					break
				}
			}
			standing[later.thing] = append(wishes[max(0, len(wishes)-lookBack):], later)
		}
	}
}

// forgetReplacedWishes leaves what an = drops to the rule for overridden lines.
func (c *checker) forgetReplacedWishes(standing map[string][]wish, node translate.Node, within []*translate.Branch) {
	replaced := translate.Undefines(node)
	a, isAssign := node.(*translate.Assign)
	if isAssign && a.Operator != "+=" {
		replaced = []string{a.Name}
	}
	if !slices.ContainsFunc(replaced, isAdditive) {
		return
	}
	// That rule takes another version for an edit, so this one must still see it.
	choosesVersionsAgain := isAssign && a.Name == "DEFAULT_VERSIONS" && a.Operator == "="
	for thing, wishes := range standing {
		standing[thing] = slices.DeleteFunc(wishes, func(w wish) bool {
			return slices.Contains(replaced, w.Name) && !(choosesVersionsAgain && c.encloses(within, w.within))
		})
	}
}

func wishesOf(s statement) (wishes []wish) {
	layers := portmake.Layers(ports.OptionsOwner(s.Name))
	rank := slices.IndexFunc(layers, func(layer portmake.Layer) bool { return layer.Variable == s.Name })
	for _, word := range plainWords(s.Value) {
		thing, version, isVersion := strings.Cut(word, "=")
		switch {
		case rank >= 0 && layers[rank].On:
			wishes = append(wishes, wish{s, word, "set", rank})
		case rank >= 0:
			wishes = append(wishes, wish{s, word, "unset", rank})
		case isVersion:
			wishes = append(wishes, wish{s, strings.ToLower(thing) + "=", version, rank})
		}
	}
	return wishes
}

// checkConflict reports whether it has warned.
func (c *checker) checkConflict(earlier, later wish) bool {
	winner, loser := later, earlier
	if earlier.rank > later.rank {
		winner, loser = earlier, later
	}
	if c.isExceptionForOnePort(winner, loser) || !c.encloses(winner.within, loser.within) {
		return false
	}
	place := placeOf(earlier.Pos, later.Pos)
	if later.rank < 0 {
		c.warn(later.Pos,
			fmt.Sprintf("%s%s beats %[1]s%[3]s from %s, wherever that applies", later.thing, later.value, earlier.value, place),
			"remove one of the two, or put the narrower one last")
	} else {
		const message = "%s is %s here and %s at %s; %s wins, whatever the order"
		c.warn(later.Pos,
			fmt.Sprintf(message, later.thing, later.value, earlier.value, place, winner.Name),
			c.conflictFix(winner, loser))
	}
	return true
}

func (c *checker) isExceptionForOnePort(winner, loser wish) bool {
	port := ports.OptionsOwner(winner.Name)
	if port == "" || port == ports.OptionsOwner(loser.Name) {
		return false
	}
	subjects := c.subjects(loser.statement)
	return len(subjects) != 1 || ports.OptionsName(subjects[0]) != port
}

// conflictFix says how to write the loser so that it wins, if it looks like an exception.
func (c *checker) conflictFix(winner, loser wish) string {
	winnersPort, losersPort := ports.OptionsOwner(winner.Name), ports.OptionsOwner(loser.Name)
	subjects, list := c.subjects(loser.statement), strings.ToUpper(loser.value)
	switch {
	case strings.HasSuffix(winner.Name, "_FORCE") && !strings.HasSuffix(loser.Name, "_FORCE"):
	case len(subjects) == 1 && losersPort == "" && winnersPort == "":
		const fix = "for the exception write %s_%s+= %s, which comes after the OPTIONS_ lists"
		return fmt.Sprintf(fix, ports.OptionsName(subjects[0]), list, loser.thing)
	case !c.encloses(loser.within, winner.within):
		return fmt.Sprintf("for the exception write %s_%s_FORCE+= %s", cmp.Or(losersPort, "OPTIONS"), list, loser.thing)
	}
	return "remove one of the two"
}
