package lint

import "buildflagsd/internal/base/lazy"

var shellModifier = lazy.Regexp(`\$[{(][^})]*:(!|sh[:})])`)

// shellsInEveryMake finds a command outside any location. A buildworld would run it many thousand times.
func (c *checker) shellsInEveryMake() {
	for _, s := range c.statements {
		startsShell := s.Operator == "!=" || s.Operator == ":=" && shellModifier().MatchString(s.Value)
		if startsShell && c.Builder == NoBuilder && reachesEveryMake(s.within) {
			c.warn(s.Pos,
				"this "+s.Operator+" starts a shell in every make on the machine",
				"write its result here, or move it into the location that needs it")
		}
	}
}
