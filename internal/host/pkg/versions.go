package pkg

import (
	"fmt"
	"path"
	"slices"
	"strings"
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

// Admits reports whether a version is within a bound. It says no if pkg fails.
func (t Tool) Admits(bound Bound, version string) bool {
	_, versions := bound.split()
	return t.do("version", "-T", "any-"+version, "any"+versions) == nil
}

// Meeting returns, for each of the bounds, the name of an installed package that meets it, or "".
func (t Tool) Meeting(bounds []Bound) map[Bound]string {
	met := map[Bound]string{}
	for len(bounds) > 0 {
		var batch []Bound
		batch, bounds = withDistinctNames(bounds)
		args := []string{"info", "-Eg", "--"}
		for _, bound := range batch {
			args = append(args, string(bound))
		}
		text, _ := t.output(args...) // It fails if any is not met.
		for _, bound := range batch {
			met[bound] = ""
			for found := range strings.FieldsSeq(text) {
				if name := found[:max(0, strings.LastIndex(found, "-"))]; bound.Names(name) {
					met[bound] = name
				}
			}
		}
	}
	return met
}

// withDistinctNames picks bounds that one pkg info can answer, since it does not say which of them a package meets.
func withDistinctNames(bounds []Bound) (batch, rest []Bound) {
	isTaken := map[string]bool{}
	for _, bound := range bounds {
		if name, _ := bound.split(); isTaken[name] || len(batch) == argumentsAtOnce {
			rest = append(rest, bound)
		} else {
			isTaken[name] = true
			batch = append(batch, bound)
		}
	}
	return batch, rest
}
