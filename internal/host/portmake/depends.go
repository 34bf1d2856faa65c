package portmake

import (
	"strings"

	"buildflagsd/internal/host/ports"
)

// A Dependency is one word of a variable such as LIB_DEPENDS.
type Dependency struct {
	// Pattern is what the framework looks for: a file, a program, a library, or a package with a version.
	Pattern string
	// Origin may end in @flavor.
	Origin, Subpackage string
	// Target, such as patch, is what the framework makes in that port in place of installing it. It is mostly "".
	Target string
	// Kind is the start of the variable's name, such as LIB.
	Kind string
}

// IsForRunning reports whether the package needs it too, and not only the build.
func (d Dependency) IsForRunning() bool { return d.Kind == "LIB" || d.Kind == "RUN" }

// ContentDepends are the variables that name what a package is made with, or needs.
var ContentDepends = []string{"EXTRACT_DEPENDS", "PATCH_DEPENDS", "BUILD_DEPENDS", "LIB_DEPENDS", "RUN_DEPENDS"}

// DependenciesIn reads words of the form pattern:origin@flavor~subpackage:target.
func DependenciesIn(value, kind string, tree ports.Tree) (dependencies []Dependency) {
	for word := range strings.FieldsSeq(value) {
		parts := append(strings.Split(word, ":"), "")
		if len(parts) < 3 {
			continue
		}
		origin, subpackage, _ := strings.Cut(tree.Relative(parts[1]), "~")
		d := Dependency{Pattern: parts[0], Origin: strings.TrimSuffix(origin, "@"), Subpackage: subpackage, Kind: kind}
		if parts[2] != "install" {
			d.Target = parts[2]
		}
		dependencies = append(dependencies, d)
	}
	return dependencies
}
