package lint

var ignoredKnobFixes = map[string]string{
	"SUBTHREADS": "set MAKE_JOBS_NUMBER instead",
	"WITH_GCC":   "set USE_GCC for a port, or CC, CXX and CPP elsewhere",
}

// ignoredKnobs finds those that bsda2 documents, and that neither it nor we act on.
func (c *checker) ignoredKnobs() {
	for _, s := range c.statements {
		if fix, isIgnored := ignoredKnobFixes[s.Name]; isIgnored {
			c.warn(s.Pos, s.Name+" is in bsda2's manual, but nothing acts on it", fix)
		}
	}
}
