package affected

import (
	"errors"
	"slices"

	"buildflagsd/internal/host/buildsettings"
)

// A Finder is Find, or a function that looks closer.
type Finder func(Query) ([]Change, error)

// A Subject is a port, with old settings of its own.
type Subject struct {
	Origin string
	Old    *buildsettings.Settings

	// Only a Finder that asks the port reads the rest.

	// Options are those that pkg has recorded for its package. They beat what the old settings would give.
	Options map[string]bool
	// IsTool is set if only a setting that names the port counts, and none for all ports.
	IsTool bool
}

// Since compares each subject's old settings with q.New, and returns a Change for each, which may be empty.
// It calls find once for all that share their old settings.
func Since(subjects []Subject, q Query, find Finder) ([]Change, error) {
	changes := make([]Change, len(subjects))
	var failures error
	for _, g := range groupsOf(subjects) {
		if g.old.Equal(q.New) {
			continue
		}
		q.Old, q.Origins, q.Subjects = *g.old, g.origins, map[string]Subject{}
		for origin, i := range g.members {
			q.Subjects[origin] = subjects[i]
		}
		found, err := find(q)
		failures = errors.Join(failures, err)
		for _, change := range found {
			changes[g.members[change.Origin]] = change
		}
	}
	return changes, failures
}

// A group is the subjects of one query. It has each origin once.
type group struct {
	old     *buildsettings.Settings
	origins []string
	members map[string]int // The index of each origin's subject.
}

func groupsOf(subjects []Subject) (groups []*group) {
	byOld := map[*buildsettings.Settings][]*group{}
	for i, subject := range subjects {
		lacksIt := func(g *group) bool { _, has := g.members[subject.Origin]; return !has }
		n := slices.IndexFunc(byOld[subject.Old], lacksIt)
		if n < 0 {
			n = len(byOld[subject.Old])
			groups = append(groups, &group{old: subject.Old, members: map[string]int{}})
			byOld[subject.Old] = append(byOld[subject.Old], groups[len(groups)-1])
		}
		g := byOld[subject.Old][n]
		g.origins, g.members[subject.Origin] = append(g.origins, subject.Origin), i
	}
	return groups
}
