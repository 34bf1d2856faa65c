package lint

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/translate"
)

// lookBack keeps the comparing of lines linear.
const lookBack = 200

// checkOverrides finds an assignment that takes back an earlier one where both apply.
func (c *checker) checkOverrides() {
	standing := map[string][]statement{} // Since each variable was last read or undefined.
	for node, within := range translate.Walk(c.nodes) {
		for _, name := range append(namesReadBy(node), translate.Undefines(node)...) {
			delete(standing, name)
		}
		if d, ok := node.(*translate.Directive); ok && d.IsInclude() {
			clear(standing)
		}
		a, ok := node.(*translate.Assign)
		if !ok || maketext.HasExpression(a.Name) {
			continue
		}
		later, earlier := statement{a, slices.Clone(within)}, standing[a.Name]
		if a.Operator != "+=" && a.Operator != "?=" && !c.warned[a.Pos] && !slices.Contains(maketext.References(a.Value), a.Name) {
			for _, e := range slices.Backward(earlier) {
				if c.checkOverride(e, later) || e.Operator == "=" && c.encloses(e.within, later.within) {
					break
				}
			}
		}
		standing[a.Name] = append(earlier[max(0, len(earlier)-lookBack):], later)
	}
}

// isAdditive reports whether a list gathers independent wishes, so that nobody means to drop the earlier ones.
func isAdditive(name string) bool { return ports.IsOptionList(name) || name == "DEFAULT_VERSIONS" }

func (c *checker) checkOverride(earlier, later statement) bool {
	lost := lostWords(earlier, later)
	if len(lost) == 0 || earlier.Operator == "?=" || later.Value == "" {
		return false
	}
	isList := listVariable().MatchString(later.Name) || earlier.Operator == "+="
	// A drop-in is there to override, and a narrower block to make an exception.
	isDead := (isList || earlier.File == later.File) && c.encloses(later.within, earlier.within)
	addsAWish := len(lostWords(later, earlier)) > 0
	if !isDead && !(isAdditive(later.Name) && addsAWish && c.encloses(earlier.within, later.within)) {
		return false
	}
	fix := "remove one of the two, or put the narrower one last"
	if isList {
		fix = "write " + later.Name + "+= to keep both"
	}
	c.warn(later.Pos, "overridden", fmt.Sprintf("this %s throws away %s from %s", later.Operator, strings.Join(lost, " "), placeOf(earlier.Pos, later.Pos)), fix)
	return true
}

// lostWords counts a version as kept if the later line chooses one for the same thing.
func lostWords(earlier, later statement) []string {
	key := func(word string) string {
		if thing, _, _ := strings.Cut(word, "="); later.Name == "DEFAULT_VERSIONS" {
			return thing
		}
		return word
	}
	kept := strings.Fields(later.Value)
	return slices.DeleteFunc(strings.Fields(earlier.Value), func(word string) bool {
		return slices.ContainsFunc(kept, func(other string) bool { return key(other) == key(word) })
	})
}

func placeOf(pos, seenFrom translate.Pos) string {
	if pos.File == seenFrom.File {
		return fmt.Sprint("line ", pos.Line)
	}
	return fmt.Sprintf("%s:%d", pos.File, pos.Line)
}
