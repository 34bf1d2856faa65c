package ports

import (
	"path"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/spelling"
)

// Meant returns the origins that a name may stand for, which is bare or misspelt. It returns none unless some are near.
func Meant(written string, origins []string) []string {
	category, name, hasCategory := strings.Cut(written, "/")
	if !hasCategory {
		name = written
	}
	those := func(fits func(origin string) bool) []string {
		return slices.DeleteFunc(slices.Clone(origins), func(origin string) bool { return !fits(origin) })
	}
	// A package's name has the version of Python where its port's has py.
	unflavored := pythonPrefix().ReplaceAllString(name, "py-")
	if same := those(func(origin string) bool { return path.Base(origin) == name || path.Base(origin) == unflavored }); len(same) > 0 {
		if near := spelling.Near(written, slices.Values(same)); hasCategory && near != "" {
			return []string{near}
		}
		return same
	}
	near := those(func(origin string) bool {
		return (!hasCategory || spelling.IsNear(category, path.Dir(origin))) && spelling.IsNear(name, path.Base(origin))
	})
	_, least := spelling.Nearest(name, func(yield func(string) bool) {
		for _, origin := range near {
			if !yield(path.Base(origin)) {
				return
			}
		}
	})
	return slices.DeleteFunc(near, func(origin string) bool { return spelling.Distance(name, path.Base(origin)) > least })
}

var pythonPrefix = lazy.Regexp(`^py\d+-`)
