package affected

import (
	"maps"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/realmake"
)

// maxEvidence keeps a reason short; one setting can show in dozens of expressions.
const maxEvidence = 2

// All other targets count, since a command may run any of them in a sub-make.
var buildsNothing = lazy.Regexp(`^((pre-|do-|post-|rm|show|check-|sanity-)?config(-recursive|-conditional)?|pre-check-config|_check-config|` +
	`show-.*|pretty-.*|.*-message|describe.*|readmes?|(pre-|do-|post-)?test|test-depends|check-(makevars|deprecated|vulnerable))$`)

// A packageVerdict on one flavor has evidence if its package would differ.
type packageVerdict struct {
	causes, evidence []Difference
	flavored         []string // The port in each of its flavors.
	dialogName       string
}

// comparePackages asks one flavor of a port.
//
// A package is made by the port's rules. So it stays the same if those do, and
// every expression in them, and all that their commands inherit.
func (r rebuilder) comparePackages(c candidate, origin string) (packageVerdict, error) {
	before, after := r.before.Port(origin), r.after.Port(origin)
	now, err := after.Read(append([]string{"${OPTIONS_FILE:H:T}"}, portmake.FlavorQuestions...)...)
	if err != nil {
		return packageVerdict{}, err
	}
	expressions := expressionsOf(now)
	was, err := before.Read(expressions...)
	if err != nil {
		return packageVerdict{}, err
	}
	v := packageVerdict{causes: c.differences, dialogName: now.Values[0], flavored: portmake.Flavors(origin, now.Values[1:])}
	changed := slices.DeleteFunc(differencesOf(was.Variables, now.Variables), func(d Difference) bool { return isOurs(d.Name) || isChoice(d.Name) })
	var names []string
	for _, d := range changed {
		names = append(names, d.Name)
	}
	if len(names) > 0 && now.MayReach(expressions, names) {
		// Some ports put the time of day into a value, which then differs from itself too.
		mayDrift := slices.ContainsFunc(names, func(name string) bool { return slices.Contains(now.Commanded, name) })
		if v.evidence, err = differingExpressions(before, after, expressions, was.Values, mayDrift); err != nil {
			return v, err
		}
	}
	for _, d := range changedRules(was, now) {
		if !buildsNothing().MatchString(d.Name) {
			v.evidence = append(v.evidence, d)
		}
	}
	for _, d := range changed {
		if d.Name == directivesVariable || strings.HasPrefix(d.Name, "environment.") {
			v.evidence = append(v.evidence, d)
		}
	}
	if v.evidence == nil {
		values := map[string]string{}
		for i, expression := range expressions {
			values[expression] = was.Values[i]
		}
		v.causes = r.reachingSources(c, now, values)
		v.evidence = slices.Clone(v.causes)
	}
	return v, nil
}

// expressionsOf returns all that a port's rules expand, and what their commands get in the environment.
func expressionsOf(port realmake.Reading) []string {
	set := map[string]bool{"${PKGNAME}": true, "${FLAVORS}": true, "${PORT_OPTIONS}": true}
	for _, name := range append(strings.Fields(port.Variables[exportedVariable]), exportedVariable) {
		set["${"+name+"}"] = true
	}
	for target, text := range port.Rules {
		if !strings.Contains(text, "$") || buildsNothing().MatchString(target) {
			continue
		}
		for _, piece := range maketext.Split(text) {
			if piece.Expression && !strings.Contains(piece.Text, ".MAKEFLAGS") { // It has the -j of THREADS.
				set[piece.Text] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(set))
}

// differingExpressions returns the plainest first. Was has their values before.
func differingExpressions(before, after portmake.Port, expressions, was []string, mayDrift bool) ([]Difference, error) {
	now, err := after.Expand(expressions...)
	if err != nil || slices.EqualFunc(was, now, isSameText) {
		return nil, err
	}
	again := was
	if mayDrift {
		if again, err = before.Expand(expressions...); err != nil {
			return nil, err
		}
	}
	var differences []Difference
	for i, expression := range expressions {
		if !isSameText(was[i], now[i]) && (was[i] == again[i] || wordsApart(was[i], now[i]) > wordsApart(was[i], again[i])) {
			name := strings.TrimSuffix(strings.TrimPrefix(maketext.WithLoopWords(expression), "${"), "}")
			differences = append(differences, Difference{Name: name, Old: new(fold(was[i])), New: new(fold(now[i]))})
		}
	}
	slices.SortStableFunc(differences, func(a, b Difference) int { return len(a.Name+*a.Old+*a.New) - len(b.Name+*b.Old+*b.New) })
	for _, d := range differences {
		*d.Old, *d.New = shortened(strings.Fields(*d.Old), strings.Fields(*d.New))
	}
	return differences, nil
}

// shortened keeps only a few of the words that both values begin or end with.
func shortened(was, now []string) (string, string) {
	const context = 3
	start, end, shorter := 0, 0, min(len(was), len(now))
	for start < shorter && was[start] == now[start] {
		start++
	}
	for start+end < shorter && was[len(was)-1-end] == now[len(now)-1-end] {
		end++
	}
	cut := func(words []string) string {
		if end > context+1 {
			words = append(words[:len(words)-end+context], "...")
		}
		if start > context+1 {
			words = append([]string{"..."}, words[start-context:]...)
		}
		return strings.Join(words, " ")
	}
	return cut(was), cut(now)
}

func isSameText(a, b string) bool { return a == b || fold(a) == fold(b) }

// wordsApart counts the words that only one of two values has.
func wordsApart(a, b string) (apart int) {
	surplus := map[string]int{}
	for word := range strings.FieldsSeq(a) {
		surplus[word]++
	}
	for word := range strings.FieldsSeq(b) {
		surplus[word]--
	}
	for _, n := range surplus {
		apart += max(n, -n)
	}
	return apart
}
