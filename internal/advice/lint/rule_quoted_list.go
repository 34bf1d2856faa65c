package lint

import (
	"fmt"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
)

// Quotes are right around one argument with a space in it, such as A=b c or -I/a b.
var severalWords = lazy.Regexp(`^\s*(-[^\s"']*\s+[-$]|[\w${}()+./]+\s+\S)[^"']*$`)

// quotedLists finds CFLAGS="-O2 -pipe" and OPTIONS_SET="ZLIB". To make, the quotes are a part of the value.
func (c *checker) quotedLists() {
	for _, s := range c.statements {
		inner := unquoted(s.Value)
		var consequence string
		switch {
		case isAdditive(s.Name) && strings.ContainsAny(maketext.WithoutExpressions(s.Value), `"'`):
			// No shell ever sees these lists, so not even one word may be quoted.
			consequence = "the framework finds no such name"
			inner = strings.NewReplacer(`"`, "", "'", "").Replace(s.Value)
		case inner != s.Value && listVariable().MatchString(s.Name) && severalWords().MatchString(inner):
			consequence = "its words reach a command as one argument"
		default:
			continue
		}
		c.warn(s.Pos,
			"the quotes stay in "+s.Name+", so "+consequence,
			fmt.Sprintf("drop the quotes and put a space after the operator: %s%s %s", s.Name, s.Operator, inner))
	}
}
