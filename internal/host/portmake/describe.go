package portmake

import (
	"slices"
	"strings"

	"buildflagsd/internal/host/ports"
)

// A Description is what make says of a port: the package that it gives, and what that takes.
type Description struct {
	// Origin has the flavor that the port has chosen or been given.
	Origin        string
	Flavors       []string
	Name, Version string   // Of the main package.
	Options       []string // Those that are on.
	Dependencies  []Dependency
	Conflicts     []string // Patterns for the names of packages.
	// Refusal is why the framework would not build it, or "".
	Refusal string

	WorkDir, PackageFile string
	// Err is set if make could not tell, and then only Origin is known.
	Err error
}

// A build needs all kinds of dependency but TEST.
var dependencyKinds = []string{"PKG", "FETCH", "EXTRACT", "PATCH", "BUILD", "LIB", "RUN"}

// Describe asks make once.
func (p Port) Describe() Description {
	own := []string{
		"${FLAVOR}", "${FLAVORS}", "${PKGBASE}", "${PKGVERSION}", "${PORT_OPTIONS}",
		"${CONFLICTS} ${CONFLICTS_INSTALL}", "${WRKDIR}", "${WRKDIR_PKGFILE}",
	}
	questions := slices.Concat(own, ObjectionQuestions)
	for _, kind := range dependencyKinds {
		// The variable that ends in _ALL has the needs of the subpackages too.
		questions = append(questions, "${"+kind+"_DEPENDS} ${"+kind+"_DEPENDS_ALL}")
	}
	values, err := p.Expand(questions...)
	if err != nil {
		return Description{Origin: p.origin, Err: err}
	}
	d := Description{
		Origin:      ports.WithFlavor(p.origin, strings.TrimSpace(values[0])),
		Flavors:     strings.Fields(values[1]),
		Name:        values[2],
		Version:     values[3],
		Options:     strings.Fields(values[4]),
		Conflicts:   strings.Fields(values[5]),
		WorkDir:     values[6],
		PackageFile: values[7],
		Refusal:     refusalIn(ObjectionsIn(values[len(own):])),
	}
	for i, kind := range dependencyKinds {
		for _, dependency := range DependenciesIn(values[len(own)+len(ObjectionQuestions)+i], kind, p.asker.tree) {
			if !slices.Contains(d.Dependencies, dependency) {
				d.Dependencies = append(d.Dependencies, dependency)
			}
		}
	}
	return d
}

func refusalIn(objections []Objection) string {
	var reasons []string
	for _, objection := range objections {
		if objection.Stops {
			reasons = append(reasons, objection.Text)
		}
	}
	return strings.Join(reasons, "; ")
}
