package lint

import (
	"slices"

	"buildflagsd/internal/base/maketext"
)

// recursiveVariables finds "CFLAGS= ${CFLAGS} -g". Make expands a value only when it is used, and would never end.
func (c *checker) recursiveVariables() {
	for _, s := range c.statements {
		expandsLate := s.Operator == "=" || s.Operator == "+="
		if expandsLate && slices.Contains(maketext.References(s.Value), s.Name) {
			c.warn(s.Pos,
				s.Name+" refers to itself, so make stops when it is used",
				"append with +=, or assign with :=")
		}
	}
}
