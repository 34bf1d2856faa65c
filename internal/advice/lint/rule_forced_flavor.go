package lint

// forcedFlavors finds "*/devel/git {FLAVOR=tiny}". A port that depends on another
// flavor asks for it through the environment, which a plain = beats.
func (c *checker) forcedFlavors() {
	for _, s := range c.statementsForPorts() {
		if s.Name == "FLAVOR" && s.Operator != "?=" {
			c.warn(s.Pos,
				"FLAVOR"+s.Operator+" also beats the flavor that a dependency asks for",
				"write FLAVOR?= "+s.Value)
		}
	}
}
