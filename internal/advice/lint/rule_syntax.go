package lint

// syntax passes on the parser's errors.
func (c *checker) syntax() {
	for _, e := range c.syntaxErrors {
		c.report(Error, e.Pos, e.Message, e.Hint)
	}
}
