package importer

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/translate"
)

// maxAlternatives keeps a condition whose location would be unreadable.
const maxAlternatives = 64

// locationFor returns the location that means the same as a condition or its negation, or nil.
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
		needed := slices.DeleteFunc(slices.Clone(others), func(other translate.Pattern) bool {
			return other.Negated && slices.ContainsFunc(alternative, func(p translate.Pattern) bool { return !p.Negated && areApart(p, other) })
		})
		narrowed = append(narrowed, slices.Concat(alternative, needed))
	}
	return narrowed
}

func areApart(p, q translate.Pattern) bool {
	a, errA := maketext.ParseGlob(p.Text)
	b, errB := maketext.ParseGlob(q.Text)
	return errA == nil && errB == nil && !a.Overlaps(b)
}

func spell(location translate.Location) string {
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
	return ok && slices.EqualFunc(block.Branches[0].Location, location, func(a, b []translate.Pattern) bool {
		return slices.EqualFunc(a, b, func(p, q translate.Pattern) bool { return p.String() == q.String() && p.Resolved(nil) == p.Text })
	})
}

// convert returns nil if any part of c is about something else than the directory.
func convert(c maketext.Condition, negated bool) translate.Location {
	switch c.Kind {
	case maketext.Not:
		return convert(c.Operands[0], !negated)
	case maketext.Or, maketext.And:
		result := convert(c.Operands[0], negated)
		for _, operand := range c.Operands[1:] {
			next := convert(operand, negated)
			switch {
			case result == nil || next == nil || len(result)*len(next) > maxAlternatives:
				return nil
			case (c.Kind == maketext.Or) != negated:
				result = append(result, next...)
			default:
				result = both(result, next)
			}
		}
		return result
	case maketext.Call:
		if c.Function == "empty" {
			return filter("${"+c.Left+"}", !negated)
		}
	case maketext.Value:
		return filter(maketext.Unquote(c.Left), negated)
	case maketext.Compare:
		if c.Operator == "==" || c.Operator == "!=" {
			return comparison(maketext.Unquote(c.Left), maketext.Unquote(c.Right), negated != (c.Operator == "!="))
		}
	}
	return nil
}

func both(a, b translate.Location) translate.Location {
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

func comparison(left, right string, negated bool) translate.Location {
	if !strings.Contains(left, "$") {
		left, right = right, left
	}
	variable := directoryVariable().FindStringSubmatch(left)
	switch {
	case right == "":
		return filter(left, !negated)
	case variable == nil || !maketext.IsPlain(right):
		return nil
	case variable[1] == "PKGPATH":
		right = "*/" + right // pkgsrc takes it from the directory's last two names.
	}
	return translate.Location{{{Text: right, Negated: negated}}}
}

// filter converts "this chain of :M and :N leaves something of .CURDIR".
func filter(expression string, negated bool) translate.Location {
	chain := filtered().FindStringSubmatch(expression)
	if chain == nil {
		return nil
	}
	var all []translate.Pattern
	var either translate.Location
	for _, modifier := range oneFilter().FindAllStringSubmatch(chain[1], -1) {
		pattern := translate.Pattern{Text: modifier[2], Negated: (modifier[1] == "N") != negated}
		all, either = append(all, pattern), append(either, []translate.Pattern{pattern})
	}
	if negated {
		return either
	}
	return translate.Location{all}
}
