package ports

import (
	"path"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/spelling"
)

// Meant returns the origins that a bare or misspelt name may stand for: www/firefox for firefox, or for www/firefx.
// It returns none unless some are near.
func Meant(written string, origins []string) []string {
	category, name, hasCategory := strings.Cut(written, "/")
	if !hasCategory {
		name = written
	}
	if same := portsNamed(name, origins); len(same) > 0 {
		nearest := spelling.Near(written, slices.Values(same))
		if hasCategory && nearest != "" {
			return []string{nearest}
		}
		return same
	}
	near := slices.DeleteFunc(slices.Clone(origins), func(origin string) bool {
		categoryFits := !hasCategory || spelling.IsNear(category, path.Dir(origin))
		return !categoryFits || !spelling.IsNear(name, path.Base(origin))
	})
	return nearestPorts(name, near)
}

// portsNamed returns the ports of that name in any category. It also finds py-six by the name of its package, py311-six.
func portsNamed(name string, origins []string) []string {
	unflavored := pythonPrefix().ReplaceAllString(name, "py-")
	var found []string
	for _, origin := range origins {
		if path.Base(origin) == name || path.Base(origin) == unflavored {
			found = append(found, origin)
		}
	}
	return found
}

// nearestPorts keeps the origins whose names are the fewest slips away.
func nearestPorts(name string, origins []string) []string {
	var names []string
	for _, origin := range origins {
		names = append(names, path.Base(origin))
	}
	_, least := spelling.Nearest(name, slices.Values(names))
	return slices.DeleteFunc(origins, func(origin string) bool { return spelling.Distance(name, path.Base(origin)) > least })
}

var pythonPrefix = lazy.Regexp(`^py\d+-`)
