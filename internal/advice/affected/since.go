package affected

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Since calls find once for each of the record's settings, and returns the changes in the order of the origins.
func (r Record) Since(q Query, find func(Query) ([]Change, error)) ([]Change, error) {
	origins, err := q.origins()
	if err != nil {
		return nil, err
	}
	groups, unknown := r.divide(origins)
	var failures error
	if len(unknown) > 0 {
		failures = fmt.Errorf("no old config is recorded for %s and %d more; name one with -from, or run affected -accept after a rebuild", unknown[0], len(unknown)-1)
	}
	found := map[string]Change{}
	for _, group := range groups {
		q.Origins, q.Old = group.origins, group.settings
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

// divide gives each origin to its old settings, if it has any.
func (r Record) divide(origins []string) (groups []acceptance, unknown []string) {
	const allOthers = ""
	groupOf := map[string]int{}
	for _, a := range r.accepted {
		groups = append(groups, acceptance{settings: a.settings})
		if a.origins == nil {
			groupOf[allOthers] = len(groups)
		}
		for _, origin := range a.origins {
			groupOf[origin] = len(groups)
		}
	}
	for _, origin := range origins {
		if number := cmp.Or(groupOf[origin], groupOf[withoutFlavor(origin)], groupOf[allOthers]); number > 0 {
			groups[number-1].origins = append(groups[number-1].origins, origin)
		} else {
			unknown = append(unknown, origin)
		}
	}
	return slices.DeleteFunc(groups, func(a acceptance) bool { return a.origins == nil }), unknown
}
