package importer

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/translate"
)

// maxAlternatives is where a location becomes unreadable. A condition that needs more stays an .if.
const maxAlternatives = 64

// locationFor returns the location that means the same as a condition or its negation, or nil.
// For ${.CURDIR:M*/www/*} that is */www/*.
func locationFor(condition string, negated bool) translate.Location {
	parsed, err := maketext.ParseCondition(condition)
	if err != nil {
		return nil
	}
	if location := convert(parsed, negated); location != nil && readsBack(location) {
		return location
	}
	return nil
}

// excluding narrows a location by further patterns, leaving out those that make no difference.
func excluding(location translate.Location, others []translate.Pattern) translate.Location {
	var narrowed translate.Location
	for _, alternative := range location {
		patterns := slices.Clone(alternative)
		for _, other := range others {
			if !isNeedlessExclusion(other, alternative) {
				patterns = append(patterns, other)
			}
		}
		narrowed = append(narrowed, patterns)
	}
	return narrowed
}

// isNeedlessExclusion is true for !*/www/firefox beside */www/chromium, which rules that port out already.
func isNeedlessExclusion(exclusion translate.Pattern, alternative []translate.Pattern) bool {
	if !exclusion.Negated {
		return false
	}
	return slices.ContainsFunc(alternative, func(p translate.Pattern) bool { return !p.Negated && areDisjoint(p, exclusion) })
}

func areDisjoint(p, q translate.Pattern) bool {
	a, errA := maketext.ParseGlob(p.Text)
	b, errB := maketext.ParseGlob(q.Text)
	return errA == nil && errB == nil && !a.Overlaps(b)
}

// formatLocation gives each alternative of a long location a line of its own.
func formatLocation(location translate.Location) string {
	if text := location.String(); len(text) < 72 {
		return text
	}
	var lines []string
	for _, alternative := range location {
		lines = append(lines, translate.Location{alternative}.String())
	}
	return strings.Join(lines, " |\n")
}

// readsBack rules out patterns that our language would read otherwise, such as one with a final slash.
func readsBack(location translate.Location) bool {
	nodes, err := translate.Parse("", location.String()+" {}")
	if err != nil || len(nodes) != 1 {
		return false
	}
	block, ok := nodes[0].(*translate.Block)
	if !ok {
		return false
	}
	samePattern := func(read, written translate.Pattern) bool {
		return read.String() == written.String() && read.Resolved(nil) == read.Text
	}
	sameAlternative := func(read, written []translate.Pattern) bool { return slices.EqualFunc(read, written, samePattern) }
	return slices.EqualFunc(block.Branches[0].Location, location, sameAlternative)
}

// convert returns nil if any part of c is about something else than the directory.
func convert(c maketext.Condition, negated bool) translate.Location {
	switch c.Kind {
	case maketext.Not:
		return convert(c.Operands[0], !negated)
	case maketext.Or, maketext.And:
		return convertOperands(c, negated)
	case maketext.Call:
		if c.Function == "empty" {
			return convertFilters("${"+c.Left+"}", !negated)
		}
	case maketext.Value:
		return convertFilters(maketext.Unquote(c.Left), negated)
	case maketext.Compare:
		left, right := maketext.Unquote(c.Left), maketext.Unquote(c.Right)
		switch c.Operator {
		case "==":
			return convertEquality(left, right, negated)
		case "!=":
			return convertEquality(left, right, !negated)
		}
	}
	return nil
}

// convertOperands converts a chain of || or of &&.
func convertOperands(c maketext.Condition, negated bool) translate.Location {
	anySuffices := c.Kind == maketext.Or
	if negated {
		anySuffices = !anySuffices // !(a || b) is !a && !b.
	}
	result := convert(c.Operands[0], negated)
	for _, operand := range c.Operands[1:] {
		next := convert(operand, negated)
		if result == nil || next == nil || len(result)*len(next) > maxAlternatives {
			return nil
		}
		if anySuffices {
			result = append(result, next...)
		} else {
			result = intersection(result, next)
		}
	}
	return result
}

// intersection multiplies out: a | b and c give a & c | b & c.
func intersection(a, b translate.Location) translate.Location {
	var product translate.Location
	for _, left := range a {
		for _, right := range b {
			product = append(product, slices.Concat(left, right))
		}
	}
	return product
}

var (
	directoryVariable = lazy.Regexp(`^\$[{(](\.CURDIR|PKGPATH)(?::U)?[})]$`)
	filtered          = lazy.Regexp(`^\$[{(]\.CURDIR((?::[MN](?:\\.|\$\{[^{}]*\}|[^:\\{}()\s])+)+)[})]$`)
	oneFilter         = lazy.Regexp(`:([MN])((?:\\.|\$\{[^{}]*\}|[^:\\])+)`)
)

// convertEquality converts ${.CURDIR} == "/usr/src", ${PKGPATH} == "www/firefox" and ${.CURDIR:M*/www/*} == "".
func convertEquality(left, right string, negated bool) translate.Location {
	if !strings.Contains(left, "$") {
		left, right = right, left
	}
	variable := directoryVariable().FindStringSubmatch(left)
	switch {
	case right == "":
		return convertFilters(left, !negated)
	case variable == nil || !maketext.IsPlain(right):
		return nil
	case variable[1] == "PKGPATH":
		right = "*/" + right // pkgsrc takes it from the directory's last two names.
	}
	return translate.Location{{{Text: right, Negated: negated}}}
}

// convertFilters converts the test that an expression such as ${.CURDIR:M*/www/*:N*/firefox} is not empty.
func convertFilters(expression string, negated bool) translate.Location {
	chain := filtered().FindStringSubmatch(expression)
	if chain == nil {
		return nil
	}
	var all []translate.Pattern
	var either translate.Location
	for _, modifier := range oneFilter().FindAllStringSubmatch(chain[1], -1) {
		pattern := translate.Pattern{Text: modifier[2], Negated: modifier[1] == "N"}
		if negated {
			pattern.Negated = !pattern.Negated
		}
		all = append(all, pattern)
		either = append(either, []translate.Pattern{pattern})
	}
	if negated {
		return either
	}
	return translate.Location{all}
}
