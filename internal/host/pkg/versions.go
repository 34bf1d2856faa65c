package pkg

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
)

// IsOlder reports whether version a comes before b.
func (t Tool) IsOlder(a, b string) (bool, error) {
	text, err := t.output("version", "-t", a, b)
	order := strings.TrimSpace(text)
	if err == nil && !slices.Contains([]string{"<", "=", ">"}, order) {
		err = fmt.Errorf("pkg version did not compare %s with %s", a, b)
	}
	return order == "<", err
}

// A Bound is a package's name with the versions that will do, as in nspr>=4.32. The name may be a glob.
type Bound string

// AsBound reports whether a dependency's pattern is one, and not a file.
func AsBound(pattern string) (Bound, bool) {
	return Bound(pattern), strings.ContainsAny(pattern, "<=>")
}

func (b Bound) split() (name, versions string) {
	i := strings.IndexAny(string(b), "<=>")
	return string(b[:i]), string(b[i:])
}

// Names reports whether the bound is about the package of that name.
func (b Bound) Names(name string) bool {
	pattern, _ := b.split()
	matches, _ := path.Match(pattern, name)
	return matches
}

// TakesAnyVersion is true for the usual way to say so, foo>0.
func (b Bound) TakesAnyVersion() bool {
	_, versions := b.split()
	return versions == ">0" || versions == ">=0"
}

var limitPattern = lazy.Regexp(`([<>]=?|==?)([^<=>]*)`)

// Admits reports whether a version is within a bound. pkg cannot be asked that: version -T only matches globs,
// and info looks only at what is installed, and carries the limit of one argument over to the next.
func (b Bound) Admits(version string, isOlder func(a, b string) bool) bool {
	if b.TakesAnyVersion() {
		return true
	}
	for _, match := range limitPattern().FindAllStringSubmatch(string(b), -1) {
		var isWithin bool
		switch operator, limit := match[1], match[2]; operator {
		case "<":
			isWithin = isOlder(version, limit)
		case "<=":
			isWithin = !isOlder(limit, version)
		case ">":
			isWithin = isOlder(limit, version)
		case ">=":
			isWithin = !isOlder(version, limit)
		default:
			isWithin = !isOlder(version, limit) && !isOlder(limit, version)
		}
		if !isWithin {
			return false
		}
	}
	return true
}
