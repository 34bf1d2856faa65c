package affected

import (
	"errors"
	"fmt"

	"buildflagsd/internal/host/buildsettings"
)

// A Finder is Find, or a function that looks closer.
type Finder func(Query) ([]Change, error)

// Since is for ports that differ in their old settings. It calls find once for
// each that oldSettings returns, and gives the changes in the order of the origins.
func Since(oldSettings func(origin string) *buildsettings.Settings, q Query, find Finder) ([]Change, error) {
	origins, err := q.origins()
	if err != nil {
		return nil, err
	}
	groups := map[*buildsettings.Settings][]string{}
	for _, origin := range origins {
		old := oldSettings(origin)
		groups[old] = append(groups[old], origin)
	}

	var failures error
	found := map[string]Change{}
	for old, group := range groups {
		if old == nil {
			failures = errors.Join(failures, notRecorded(group))
			continue
		}
		if old.Equal(q.New) {
			continue
		}
		q.Origins, q.Old = group, *old
		changes, err := find(q)
		failures = errors.Join(failures, err)
		for _, change := range changes {
			found[change.Origin] = change
		}
	}

	var changes []Change
	for _, origin := range origins {
		if change, changed := found[origin]; changed {
			changes = append(changes, change)
		}
	}
	return changes, failures
}

func notRecorded(origins []string) error {
	const advice = "name one with -from, or run affected -accept after a rebuild"
	return fmt.Errorf("no old config is recorded for %s and %d more; %s", origins[0], len(origins)-1, advice)
}
