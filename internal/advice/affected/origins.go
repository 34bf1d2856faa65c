package affected

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/host/ports"
)

func (q Query) origins() ([]string, error) {
	if q.Origins == nil {
		all := ports.Origins(q.Tree.Dir)
		if all == nil {
			return nil, fmt.Errorf("%s: no ports there; name the tree with -tree", q.Tree.Dir)
		}
		if buildable := slices.DeleteFunc(slices.Clone(all), func(origin string) bool { return !ports.IsPort(q.Tree.Dir, origin) }); len(buildable) > 0 {
			return buildable, nil
		}
		return all, nil
	}
	return q.Origins, nil
}

// CleanOrigins returns the origins among words, each once, and an error for each
// word that is none. The base system's packages are passed over in silence.
func CleanOrigins(tree string, words []string) ([]string, error) {
	origins, seen := []string{}, map[string]bool{}
	var failures []error
	for _, word := range words {
		origin := strings.TrimPrefix(filepath.Clean(word), tree+"/")
		switch {
		case origin == "base" || strings.HasPrefix(origin, "base/") || seen[origin]:
		case !filepath.IsLocal(origin) || !strings.Contains(origin, "/"):
			failures = append(failures, fmt.Errorf("%q is not an origin, such as www/firefox", word))
		default:
			origins = append(origins, origin)
		}
		seen[origin] = true
	}
	return origins, errors.Join(failures...)
}
