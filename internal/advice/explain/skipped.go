package explain

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// skipped returns the lines for a variable that make never reached.
func (t *trace) skipped(nodes []translate.Node, name string) []Line {
	var lines []Line
	for node, within := range translate.Walk(nodes) {
		if !t.reached[node] && maySet(node, name) {
			line := describe(node, within, "")
			line.Reason = t.whyNot(within)
			lines = append(lines, line)
		}
	}
	return lines
}

// maySet reports whether a statement may assign or undefine a variable, as ${port}_SET may www_firefox_SET.
func maySet(node translate.Node, name string) bool {
	return slices.ContainsFunc(source.NamesSetBy(node), func(written string) bool { return maketext.CouldBe(written, name) })
}

// whyNot names the outermost condition that kept make out.
func (t *trace) whyNot(within []*translate.Branch) string {
	i := slices.IndexFunc(within, func(branch *translate.Branch) bool { return !t.entered[branch] })
	if i < 0 {
		return "its .for loop did not reach it"
	}
	branch := within[i]
	for _, earlier := range t.blockOf[branch].Branches {
		if earlier == branch {
			break
		}
		if t.entered[earlier] {
			return fmt.Sprintf("%s on line %d held first", earlier, earlier.Line)
		}
	}
	if branch.Location == nil {
		return fmt.Sprintf("%s on line %d is false", branch, branch.Line)
	}
	var failures []string
	for _, alternative := range branch.Location {
		failures = append(failures, t.whyNoMatch(alternative))
	}
	return fmt.Sprintf("%s (line %d)", strings.Join(failures, ", and "), branch.Line)
}

// whyNoMatch names the first pattern that failed in an alternative such as */www/* & !*/www/firefox.
func (t *trace) whyNoMatch(alternative []translate.Pattern) string {
	for _, pattern := range alternative {
		if t.held[pattern] {
			continue
		}
		if pattern.Negated {
			return pattern.String() + " excludes this directory"
		}
		return pattern.Text + " does not match"
	}
	return translate.Location{alternative}.String() + " never holds at once"
}
