package ports

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
)

// Poudriere's lists have these two in the place of a flavor.
const (
	everyFlavor   = "all"
	defaultFlavor = "-"
)

// WithoutFlavor returns devel/git for devel/git@lite.
func WithoutFlavor(origin string) string {
	port, _, _ := strings.Cut(origin, "@")
	return port
}

// Flavor returns lite for devel/git@lite, and "" where the port is to choose.
func Flavor(origin string) string {
	_, flavor, _ := strings.Cut(origin, "@")
	if flavor == everyFlavor || flavor == defaultFlavor {
		return ""
	}
	return flavor
}

// WithFlavor returns the origin in that flavor, or bare for "".
func WithFlavor(origin, flavor string) string {
	if flavor == "" {
		return WithoutFlavor(origin)
	}
	return WithoutFlavor(origin) + "@" + flavor
}

// InDefaultFlavor returns an origin that stands for the default flavor alone.
func InDefaultFlavor(origin string) string { return WithFlavor(origin, defaultFlavor) }

// MeansEveryFlavor is true for devel/git and devel/git@all.
func MeansEveryFlavor(origin string) bool {
	_, flavor, _ := strings.Cut(origin, "@")
	return flavor == "" || flavor == everyFlavor
}

// IsBaseSystem reports whether an origin is one of those that pkgbase gives its packages.
func IsBaseSystem(origin string) bool { return origin == "base" || strings.HasPrefix(origin, "base/") }

// WordsOfList splits a list of origins. As in poudriere, a # begins a comment.
func WordsOfList(text string) []string {
	words := []string{}
	for line := range strings.Lines(text) {
		code, _, _ := strings.Cut(line, "#")
		words = append(words, strings.Fields(code)...)
	}
	return words
}

// CleanOrigins returns the origins among words, each once, and an error for each
// word that is none. The base system's packages are passed over in silence.
func (t Tree) CleanOrigins(words []string) ([]string, error) {
	origins, seen := []string{}, map[string]bool{}
	var failures []error
	for _, word := range words {
		origin := t.Relative(filepath.Clean(word))
		switch {
		case IsBaseSystem(origin) || seen[origin]:
		case !filepath.IsLocal(origin) || !strings.Contains(origin, "/"):
			failures = append(failures, fmt.Errorf("%q is not an origin, such as www/firefox", word))
		default:
			origins = append(origins, origin)
		}
		seen[origin] = true
	}
	return origins, errors.Join(failures...)
}
