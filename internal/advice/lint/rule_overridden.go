package lint

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/translate"
)

// lookBack keeps the comparing of lines linear.
const lookBack = 200

// overriddenLines finds an assignment that takes back an earlier one where both apply, as a second OPTIONS_UNSET= does.
func (c *checker) overriddenLines() {
	standing := map[string][]statement{} // Since each variable was last read or undefined.
	for node, within := range translate.Walk(c.nodes) {
		for _, name := range append(namesReadBy(node), translate.Undefines(node)...) {
			delete(standing, name)
		}
		if d, isDirective := node.(*translate.Directive); isDirective && d.IsInclude() {
			clear(standing)
		}
		a, isAssign := node.(*translate.Assign)
		if !isAssign || maketext.HasExpression(a.Name) {
			continue
		}
		later, earlier := statement{a, slices.Clone(within)}, standing[a.Name]
		if replacesValue(a) && !c.isWarned(a.Pos) {
			c.checkReplacement(earlier, later)
		}
		standing[a.Name] = append(earlier[max(0, len(earlier)-lookBack):], later)
	}
}

func replacesValue(a *translate.Assign) bool {
	return a.Operator != "+=" && a.Operator != "?=" && !slices.Contains(maketext.References(a.Value), a.Name)
}

func (c *checker) checkReplacement(standing []statement, later statement) {
	for _, earlier := range slices.Backward(standing) {
		if c.isThrownAway(earlier, later) {
			c.warnOfLostWords(earlier, later)
			return
		}
		if earlier.Operator == "=" && c.encloses(earlier.within, later.within) {
			return // That one has replaced all before it.
		}
	}
}

func isListIn(earlier, later statement) bool {
	return listVariable().MatchString(later.Name) || earlier.Operator == "+="
}

func (c *checker) isThrownAway(earlier, later statement) bool {
	if len(lostWords(earlier, later)) == 0 || earlier.Operator == "?=" || later.Value == "" {
		return false
	}
	// A drop-in is there to override, and a narrower block to make an exception.
	if (isListIn(earlier, later) || earlier.File == later.File) && c.encloses(later.within, earlier.within) {
		return true
	}
	addsAWish := len(lostWords(later, earlier)) > 0
	return isAdditive(later.Name) && addsAWish && c.encloses(earlier.within, later.within)
}

func (c *checker) warnOfLostWords(earlier, later statement) {
	fix := "remove one of the two, or put the narrower one last"
	if isListIn(earlier, later) {
		fix = "write " + later.Name + "+= to keep both"
	}
	lost := strings.Join(lostWords(earlier, later), " ")
	c.warn(later.Pos, fmt.Sprintf("this %s throws away %s from %s", later.Operator, lost, placeOf(earlier.Pos, later.Pos)), fix)
}

// lostWords counts a version as kept if the later line chooses one for the same thing.
func lostWords(earlier, later statement) []string {
	key := func(word string) string {
		if later.Name == "DEFAULT_VERSIONS" {
			word, _, _ = strings.Cut(word, "=")
		}
		return word
	}
	kept := strings.Fields(later.Value)
	return slices.DeleteFunc(strings.Fields(earlier.Value), func(word string) bool {
		return slices.ContainsFunc(kept, func(other string) bool { return key(other) == key(word) })
	})
}
