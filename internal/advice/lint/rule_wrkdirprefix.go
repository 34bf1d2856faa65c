package lint

// workDirPrefix finds WRKDIRPREFIX in the config. A make that misses it looks for the work directory elsewhere.
func (c *checker) workDirPrefix() {
	for _, s := range c.statements {
		if s.Name == "WRKDIRPREFIX" && c.Builder == NoBuilder {
			c.warn(s.Pos,
				"WRKDIRPREFIX must be the same for every make of a build, even one that upgrades buildflags itself",
				"set it in make.conf")
		}
	}
}
