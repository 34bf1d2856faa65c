package lint

import (
	"slices"
	"strings"

	"buildflagsd/internal/host/portmake"
)

// versionsThatAreInstalledOtherwise finds php=8.2 beside an installed PHP 8.1. For some languages and databases the
// framework goes by what is installed. So a port that uses one is asked twice: as it is, and with nothing installed.
func (c *checker) versionsThatAreInstalledOtherwise() {
	for _, s := range c.unwarnedStatements() {
		if s.Name != "DEFAULT_VERSIONS" || c.Builder != NoBuilder || !c.isToCheck(s.Pos) {
			continue
		}
		for _, word := range plainWords(s.Value) {
			key, _, _ := strings.Cut(word, "=")
			if c.frameworkFile("Uses/"+key+".mk") == "" {
				continue
			}
			if got, wanted := c.dependencyThatDiffers(key); got != "" && wanted != "" {
				c.warn(s.Pos,
					word+" does nothing while "+got+" is installed, since the framework goes by that",
					"replace it with "+wanted+" by hand; rebuild then lists the packages that depend on it")
			}
		}
	}
}

// dependencyThatDiffers returns what a port with USES=name depends on, and what it would on an empty machine.
func (c *checker) dependencyThatDiffers(name string) (got, wanted string) {
	asker, err := c.under(c.nodes)
	if err != nil {
		return "", ""
	}
	defer asker.Close()
	port := asker.BlankPort().With("USES", name)
	here, onEmpty := originsNeededBy(port), originsNeededBy(port.With("LOCALBASE", "/nonexistent"))
	return firstNotAmong(here, onEmpty), firstNotAmong(onEmpty, here)
}

func originsNeededBy(port portmake.Port) (origins []string) {
	for _, dependency := range port.Describe().Dependencies {
		origins = append(origins, dependency.Origin)
	}
	return origins
}

// firstNotAmong returns "" also if there are no others, as when make has failed.
func firstNotAmong(origins, others []string) string {
	for _, origin := range origins {
		if others != nil && !slices.Contains(others, origin) {
			return origin
		}
	}
	return ""
}
