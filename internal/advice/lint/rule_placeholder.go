package lint

import (
	"buildflagsd/internal/base/lazy"
	"buildflagsd/translate"
)

var placeholder = lazy.Regexp(`%%(PORTS|PREFIX|DATADIR|TMP|VAR)%%`)

// placeholders finds what pasting from the source of bsda2's manual leaves behind.
func (c *checker) placeholders() {
	c.eachText(func(pos translate.Pos, text string) {
		if name := placeholder().FindString(text); name != "" {
			c.warn(pos,
				name+" is a placeholder from bsda2's manual, which nothing expands",
				"write the real path, such as /usr/ports")
		}
	})
}
