package lint

import "buildflagsd/translate"

// threadsWithoutNumber finds THREADS as a bare knob, which is THREADS=yes.
func (c *checker) threadsWithoutNumber() {
	for _, s := range c.statements {
		if s.Name == "THREADS" && s.Style == translate.Knob {
			c.warn(s.Pos,
				`THREADS becomes make's -j, which stops at "yes"`,
				"give it a number, as in THREADS=4")
		}
	}
}
