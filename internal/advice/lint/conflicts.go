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
	thing, value string
	rank         int // Of two that apply, the higher wins, and else the later.
}

// checkConflicts finds two wishes of which one never comes true. An exception that wins over its rule is none.
func (c *checker) checkConflicts() {
	standing := map[string][]wish{}
	for node, within := range translate.Walk(c.nodes) {
		a, _ := node.(*translate.Assign)
		reset := translate.Undefines(node)
		if a != nil && a.Operator != "+=" && isAdditive(a.Name) {
			reset = []string{a.Name} // What that drops is for checkOverrides.
		}
		if slices.ContainsFunc(reset, isAdditive) {
			for thing, wishes := range standing {
				standing[thing] = slices.DeleteFunc(wishes, func(w wish) bool { return slices.Contains(reset, w.Name) && !c.choosesAgain(w, a, within) })
			}
		}
		if a == nil || !isAdditive(a.Name) || c.warned[a.Pos] {
			continue
		}
		for _, later := range wishesOf(statement{a, slices.Clone(within)}) {
			earlier := standing[later.thing]
			for _, e := range slices.Backward(earlier) {
				if e.value != later.value && c.checkConflict(e, later) {
					break
				}
			}
			standing[later.thing] = append(earlier[max(0, len(earlier)-lookBack):], later)
		}
	}
}

// choosesAgain reports whether a = chooses versions again wherever w applies.
func (c *checker) choosesAgain(w wish, a *translate.Assign, within []*translate.Branch) bool {
	return a != nil && a.Name == "DEFAULT_VERSIONS" && a.Operator == "=" && c.encloses(within, w.within)
}

func wishesOf(s statement) []wish {
	var wishes []wish
	layers := portmake.Layers(ports.OptionsOwner(s.Name))
	rank := slices.IndexFunc(layers, func(layer portmake.Layer) bool { return layer.Variable == s.Name })
	for _, word := range plainWords(s.Value) {
		if thing, version, found := strings.Cut(word, "="); found && rank < 0 {
			wishes = append(wishes, wish{s, strings.ToLower(thing) + "=", version, rank})
		} else if rank >= 0 {
			wishes = append(wishes, wish{s, word, map[bool]string{true: "set", false: "unset"}[layers[rank].On], rank})
		}
	}
	return wishes
}

func (c *checker) checkConflict(earlier, later wish) bool {
	winner, loser := later, earlier
	if earlier.rank > later.rank {
		winner, loser = earlier, later
	}
	winnersPort, losersPort := ports.OptionsOwner(winner.Name), ports.OptionsOwner(loser.Name)
	isForced := strings.HasSuffix(winner.Name, "_FORCE") && !strings.HasSuffix(loser.Name, "_FORCE")
	only := c.subjects(loser.statement)
	switch {
	case winnersPort != "" && winnersPort != losersPort && (len(only) != 1 || ports.OptionsName(only[0]) != winnersPort):
		return false // It is an exception for one port.
	case !c.encloses(winner.within, loser.within):
		return false
	}
	place := placeOf(earlier.Pos, later.Pos)
	if later.rank < 0 {
		c.warn(later.Pos, "conflict", fmt.Sprintf("%s%s beats %[1]s%[3]s from %s, wherever that applies", later.thing, later.value, earlier.value, place),
			"remove one of the two, or put the narrower one last")
		return true
	}
	fix := "remove one of the two"
	if len(only) == 1 && !isForced && losersPort == "" && winnersPort == "" {
		fix = fmt.Sprintf("for the exception write %s_%s+= %s, which comes after the OPTIONS_ lists", ports.OptionsName(only[0]), strings.ToUpper(loser.value), loser.thing)
	} else if !c.encloses(loser.within, winner.within) && !isForced {
		fix = fmt.Sprintf("for the exception write %s_%s_FORCE+= %s", cmp.Or(losersPort, "OPTIONS"), strings.ToUpper(loser.value), loser.thing)
	}
	c.warn(later.Pos, "conflict", fmt.Sprintf("%s is %s here and %s at %s; %s wins, whatever the order", later.thing, later.value, earlier.value, place, winner.Name), fix)
	return true
}
