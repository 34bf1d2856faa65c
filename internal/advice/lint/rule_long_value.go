package lint

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
)

var looksLikeStatement = lazy.Regexp(`^[A-Z_][A-Z0-9_]*[+?:]?=|` +
	`^!?(WITH|WITHOUT|DISABLE|MAKE_JOBS)_[A-Z0-9_]+$|^(BATCH|DEVELOPER|USE_CCACHE|USE_DISTCC)$`)

// statementsInAValue finds "MAKE_JOBS_NUMBER= 2 WITH_DEBUG", where the value runs to the end of the line.
func (c *checker) statementsInAValue() {
	for _, s := range c.unwarnedStatements() {
		value, isPlain := plainValue(s.Assign)
		words := strings.Fields(value)
		isHelper := c.read[s.Name] && !listVariable().MatchString(s.Name)
		if !isPlain || isHelper || len(words) < 2 || words[0] == "env" {
			continue
		}
		// A value that begins with such a word is a list of them.
		if i := slices.IndexFunc(words, looksLikeStatement().MatchString); i > 0 && words[i-1] != "-D" {
			c.warn(s.Pos,
				fmt.Sprintf("after a space the value runs to the end of the line, so %s is a part of %s", words[i], s.Name),
				"give "+words[i]+" a line of its own")
		}
	}
}
