package lint

import (
	"fmt"
	"strings"

	"buildflagsd/translate"
)

// wordsCutOffAList finds "OPTIONS_SET=IPV6 PCRE". With no space after the operator, a value ends at the first one.
func (c *checker) wordsCutOffAList() {
	c.eachFollower(func(list, word *translate.Assign) bool {
		isList := listVariable().MatchString(list.Name) || list.Operator == "+="
		endsAtSpace := list.Style == translate.Compact && !strings.HasPrefix(list.Value, `"`)
		if !isList || !endsAtSpace || usualKnob().MatchString(word.Name) {
			return false
		}
		text, becomes := word.Name, "a knob"
		if word.Style != translate.Knob {
			// Only a list of assignments, such as DEFAULT_VERSIONS, goes on with one.
			holdsAssignments := strings.Contains(list.Value, "=") && list.Value[0] != '-'
			if !holdsAssignments || word.Operator != "=" || word.Style != translate.Compact {
				return false
			}
			text, becomes = word.Name+word.Operator+word.Value, "a variable"
		}
		c.warn(word.Pos,
			fmt.Sprintf("%s becomes %s of its own, not a part of %s", text, becomes, list.Name),
			fmt.Sprintf("put a space after the operator: %s%s %s %s", list.Name, list.Operator, list.Value, text))
		return true
	})
}
