package lint

import "buildflagsd/internal/base/lazy"

var twoPatternsInOne = lazy.Regexp(`[,;][*/]|^\*/[a-z0-9-]+/[^/ ]*[^\\/ ] +[a-z0-9-]+/[^/*]`)

// joinedPatterns finds "*/www/a,*/lang/gcc". Commas and spaces are plain text in a path.
func (c *checker) joinedPatterns() {
	for _, a := range c.unwarnedAlternatives() {
		for _, pattern := range a.patterns {
			if twoPatternsInOne().MatchString(pattern.Text) {
				c.warn(pattern.Pos, pattern.Text+" is read as one path", "put | between two patterns")
			}
		}
	}
}
