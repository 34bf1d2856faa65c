package affected

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/realmake"
)

// maxEvidence keeps a reason short; one setting can show in dozens of expressions.
const maxEvidence = 3

// All other targets count, since a command may run any of them in a sub-make.
var buildsNothing = lazy.Regexp(`^((pre-|do-|post-|rm|show|check-|sanity-)?config(-recursive|-conditional)?|pre-check-config|_check-config|` +
	`show-.*|pretty-.*|.*-message|describe.*|readmes?|(pre-|do-|post-)?test|test-depends|check-(makevars|deprecated|vulnerable))$`)

// compare returns why one flavor's package would differ, or nothing.
//
// A package is made by the port's rules. So it stays the same if those do, and
// every expression in them, and every variable that something else may read.
func (r rebuilder) compare(c candidate, before, after portmake.Port) ([]Difference, error) {
	was, beforeErr := before.Read()
	now, afterErr := after.Read()
	if err := cmp.Or(beforeErr, afterErr); err != nil {
		return nil, err
	}
	if reasons := r.untoldChanges(c, was, now); reasons != nil {
		return reasons, nil
	}
	changed := differingKeys(was.Variables, now.Variables)
	changedRules := slices.DeleteFunc(differingKeys(was.Rules, now.Rules), buildsNothing().MatchString)
	if changedRules == nil && !slices.ContainsFunc(changed, func(name string) bool { return !isChoice(name) }) {
		return nil, nil // The framework has made nothing of the choice.
	}
	evidence, err := differingExpressions(before, after, expressionsOf(was, now))
	if err != nil {
		return nil, err
	}
	for _, target := range changedRules {
		evidence = append(evidence, Difference{Name: target, Note: "this rule changes"})
	}
	if len(evidence) == 0 {
		return nil, nil
	}
	causes := slices.DeleteFunc(slices.Clone(c.Differences), func(d Difference) bool { return r.of(d.Name) == none })
	evidence = slices.DeleteFunc(evidence, func(d Difference) bool {
		return slices.ContainsFunc(causes, func(cause Difference) bool { return cause.Name == d.Name })
	})
	return append(causes, evidence[:min(len(evidence), maxEvidence)]...), nil
}

// untoldChanges returns the changed variables that more than the framework may read.
func (r rebuilder) untoldChanges(c candidate, was, now realmake.Reading) (reasons []Difference) {
	const note = "more than the framework may read it"
	for _, d := range c.Differences {
		old, present := lookup(was.Variables, d.Name), lookup(now.Variables, d.Name)
		overwritten := old != nil && equal(old, present) && !strings.Contains(*old, "$")
		if d.Note = note; r.of(d.Name) == untold && !overwritten {
			reasons = append(reasons, d)
		}
	}
	if reasons != nil {
		return reasons
	}
	for _, name := range differingKeys(was.Variables, now.Variables) { // Such as one that only a flavor gets.
		if r.isAssigned(name) && r.of(name) == untold {
			reasons = append(reasons, Difference{Name: name, Old: lookup(was.Variables, name), New: lookup(now.Variables, name), Note: note})
		}
	}
	// Recent frameworks keep make.conf from the sources' own makes.
	if !strings.Contains(now.Variables["MAKE_ENV"]+now.Variables["WRK_ENV"], "__MAKE_CONF=/nonexistent") {
		for _, d := range c.inSources {
			d.Note = "for the makes in its unpacked sources"
			reasons = append(reasons, d)
		}
	}
	return reasons
}

func differingKeys(a, b map[string]string) (keys []string) {
	all := maps.Clone(a)
	maps.Copy(all, b)
	for _, key := range slices.Sorted(maps.Keys(all)) {
		if !equal(lookup(a, key), lookup(b, key)) && !strings.HasPrefix(key, "BUILDFLAGS_") && !strings.HasPrefix(key, ".MAKE") {
			keys = append(keys, key)
		}
	}
	return keys
}

// expressionsOf returns all that the rules of either reading expand, and what their commands get in the environment.
func expressionsOf(readings ...realmake.Reading) []string {
	set := map[string]bool{"${PKGNAME}": true, "${FLAVORS}": true, "${PORT_OPTIONS}": true, "${.MAKE.EXPORTED:@.name@${.name}=${${.name}}@}": true}
	for _, reading := range readings {
		for target, text := range reading.Rules {
			for _, piece := range maketext.Split(text) {
				if piece.Expression && !buildsNothing().MatchString(target) {
					set[piece.Text] = true
				}
			}
		}
	}
	return slices.Sorted(maps.Keys(set))
}

// differingExpressions returns the plainest first.
func differingExpressions(before, after portmake.Port, expressions []string) ([]Difference, error) {
	was, beforeErr := before.Expand(expressions...)
	now, afterErr := after.Expand(expressions...)
	if err := cmp.Or(beforeErr, afterErr); err != nil || slices.Equal(was, now) {
		return nil, err
	}
	// Some ports put the time of day into a value, which then differs from itself too.
	again, err := before.Expand(expressions...)
	if err != nil {
		return nil, err
	}
	var differences []Difference
	for i, expression := range expressions {
		was[i], now[i], again[i] = fold(was[i]), fold(now[i]), fold(again[i])
		if was[i] != now[i] && was[i] == again[i] {
			name := strings.TrimSuffix(strings.TrimPrefix(maketext.WithLoopWords(expression), "${"), "}")
			differences = append(differences, Difference{Name: name, Old: &was[i], New: &now[i]})
		}
	}
	slices.SortStableFunc(differences, func(a, b Difference) int { return len(a.Name+*a.Old+*a.New) - len(b.Name+*b.Old+*b.New) })
	return differences, nil
}

func fold(value string) string { return strings.Join(strings.Fields(value), " ") }
