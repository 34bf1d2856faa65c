package portmake

import (
	"strings"
)

// A Dependency is one word of a variable such as LIB_DEPENDS.
type Dependency struct {
	// Pattern is what the framework looks for: a file, a program, a library, or a package with a version.
	Pattern string
	// Origin may end in @flavor.
	Origin string
}

// ContentDepends are the variables that name what a package is made with, or needs.
var ContentDepends = []string{"EXTRACT_DEPENDS", "PATCH_DEPENDS", "BUILD_DEPENDS", "LIB_DEPENDS", "RUN_DEPENDS"}

// DependsQuestion expands to all that a port's build needs, which TEST_DEPENDS is not.
// The variables that end in _ALL have the needs of the subpackages too.
const DependsQuestion = "${PKG FETCH EXTRACT PATCH BUILD LIB RUN:L:@.kind@${${.kind}_DEPENDS} ${${.kind}_DEPENDS_ALL}@}"

// DependenciesIn reads words of the form pattern:origin@flavor~subpackage:target.
func DependenciesIn(value, tree string) (dependencies []Dependency) {
	for word := range strings.FieldsSeq(value) {
		parts := strings.Split(word, ":")
		if len(parts) < 2 {
			continue
		}
		origin := strings.TrimPrefix(parts[1], tree+"/")
		origin, _, _ = strings.Cut(origin, "~")
		dependencies = append(dependencies, Dependency{Pattern: parts[0], Origin: strings.TrimSuffix(origin, "@")})
	}
	return dependencies
}
