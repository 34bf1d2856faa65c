package affected

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"buildflagsd/internal/host/source"
)

// Since calls find once for each old config of the record, and returns the changes in the order of the origins.
func (r Record) Since(q Query, find func(Query) ([]Change, error)) ([]Change, error) {
	origins, err := q.origins()
	if err != nil {
		return nil, err
	}
	groups := r.divide(origins)
	var failures error
	if unknown := groups[0].Origins; r.NoBase && len(unknown) > 0 {
		failures = fmt.Errorf("no old config is recorded for %s and %d more; name one with -from, or run affected -accept after a rebuild", unknown[0], len(unknown)-1)
		groups = groups[1:]
	}
	found := map[string]Change{}
	for _, group := range slices.DeleteFunc(groups, func(a acceptance) bool { return len(a.Origins) == 0 }) {
		q.Origins = group.Origins
		if q.Old, err = source.ParseValid(sourceFiles(group.Files)); err != nil {
			return nil, err
		}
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

// divide gives each origin to its old config. That of all other ports comes first.
func (r Record) divide(origins []string) []acceptance {
	groups, groupOf := []acceptance{{Files: r.Files}}, map[string]int{}
	for _, later := range r.Later {
		for _, origin := range later.Origins {
			groupOf[origin] = len(groups)
		}
		groups = append(groups, acceptance{Files: later.Files})
	}
	for _, origin := range origins {
		i := cmp.Or(groupOf[origin], groupOf[withoutFlavor(origin)])
		groups[i].Origins = append(groups[i].Origins, origin)
	}
	return groups
}
