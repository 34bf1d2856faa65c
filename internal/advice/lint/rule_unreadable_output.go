package lint

// outputForDsynth refuses an output for DragonFly's builder. That rewrites each line
// of its make.conf as a name and the first word of a value, so no condition survives.
func (c *checker) outputForDsynth() {
	if c.Builder == Dsynth {
		c.report(Error, startOf(c.Published),
			"dsynth cannot read an output: it keeps only a name and one word of each line, so every location would be lost",
			"remove this [[output]], and write dsynth's make.conf by hand")
	}
}
