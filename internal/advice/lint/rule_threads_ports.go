package lint

import "buildflagsd/translate"

// threadsForPorts finds THREADS in a block for ports, or for all makes with no exception.
func (c *checker) threadsForPorts() {
	hasException := false
	for node := range translate.Walk(c.nodes) {
		hasException = hasException || undefines(node, "THREADS")
	}
	for _, s := range c.statements {
		if s.Name != "THREADS" {
			continue
		}
		if c.isMeantForPorts(s.within) || reachesEveryMake(s.within) && !hasException {
			c.warn(s.Pos,
				"THREADS gives -j to the makes of ports, whose framework is not safe in parallel",
				"set MAKE_JOBS_NUMBER for ports, and keep THREADS in a location such as /usr/src")
		}
	}
}
