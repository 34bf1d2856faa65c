package affected

import (
	"cmp"
	"errors"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// A comparer tells what the old and the new settings leave in a directory, before any Makefile there is read.
type comparer struct {
	Query
	old, new    side
	edits       []edit
	dialogs     dialogEdits
	surrounding surrounding
	// Whether make.conf, and whether any included file, has been edited.
	confEdited, includedEdited bool

	viewer   viewer
	system   func() (map[string]string, error) // The variables that make has without any settings.
	outcomes map[comparison]*outcome
}

// A side is the old settings or the new.
type side struct {
	*replay
	*portmake.Asker
	*pruner
}

// A place is where a make runs.
type place struct {
	dir, flavor string
	asIf        string // Unless it is "", a directory that need not exist, and that make is told it is in.
}

// A comparison is the work that one or more places share.
type comparison struct{ before, after, view, flavor string }

type outcome struct {
	place       place
	differences []Difference
	err         error
	asked       bool // The texts differ, even if the values here do not.
}

func newComparer(q Query) (c *comparer, err error) {
	bmake, err := q.Tree.Make()
	if err == nil {
		q.Origins, err = q.origins()
	}
	if err != nil {
		return nil, err
	}
	c = &comparer{
		Query: q, edits: editsBetween(q.Old.makefiles(), q.New.makefiles()), dialogs: dialogEditsBetween(q.Old.Dialogs, q.New.Dialogs),
		surrounding: surroundingOf(q.Old, q.New), viewer: viewer{bmake: bmake, resolve: translate.ResolveIn("/")}, outcomes: map[comparison]*outcome{},
		confEdited: q.Old.MakeConf.Data != q.New.MakeConf.Data, includedEdited: !slices.Equal(q.Old.Included, q.New.Included),
	}
	c.system = sync.OnceValues(func() (map[string]string, error) {
		asker, err := q.Tree.Rehearse(realmake.Script{MakeConf: os.DevNull})
		if err != nil {
			return nil, err
		}
		defer asker.Close()
		return asker.AsIf(ports.Dir(q.Tree.Dir, ports.AnyPort(q.Tree.Dir)), "").Globals(asker.EmptyDir(), nil) // In a port, sys.mk sets more.
	})
	if err := errors.Join(c.old.open(q.Old, q.New, q.Tree), c.new.open(q.New, q.Old, q.Tree)); err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

func (s *side) open(own, other Settings, tree portmake.Tree) (err error) {
	if s.replay, err = newReplay(own, other, tree.Dir); err == nil {
		s.pruner = newPruner(s.replay.nodes, translate.ResolveIn("/"))
		tree.Cache = "" // No port is read.
		s.Asker, err = tree.Rehearse(s.script)
	}
	return err
}

func (c *comparer) close() {
	for _, s := range []side{c.old, c.new} {
		if s.Asker != nil {
			s.Close()
		}
		if s.replay != nil {
			s.remove()
		}
	}
}

// portName stands for a port's name, in a directory below it.
const portName = "\x00"

// placesBelow returns a place for each origin: its own directory, or one below that.
func (c *comparer) placesBelow(below string) []place {
	places := make([]place, len(c.Origins))
	for i, origin := range c.Origins {
		port, flavor, _ := strings.Cut(origin, "@")
		if places[i] = (place{dir: ports.Dir(c.Tree.Dir, port), flavor: flavor}); below != "" {
			places[i].asIf = filepath.Join(places[i].dir, strings.Replace(below, portName, path.Base(port), 1))
		}
	}
	return places
}

// compareAll returns the outcome in each place. It makes each distinct comparison once, in parallel.
func (c *comparer) compareAll(places []place) []*outcome {
	all, same := make([]*outcome, len(places)), new(outcome)
	var fresh []*outcome
	for i, p := range places {
		key, differs := c.comparisonIn(p)
		if !differs {
			all[i] = same
			continue
		}
		if c.outcomes[key] == nil {
			c.outcomes[key] = &outcome{place: p, asked: true}
			fresh = append(fresh, c.outcomes[key])
		}
		all[i] = c.outcomes[key]
	}
	parallel.Map(fresh, c.Progress, func(o *outcome) *outcome {
		o.differences, o.err = c.differencesIn(o.place)
		return o
	})
	return all
}

// comparisonIn reports whether the two sides may differ there.
func (c *comparer) comparisonIn(p place) (key comparison, differs bool) {
	dir := c.viewer.view(cmp.Or(p.asIf, p.dir))
	before, after := c.old.residueFor(dir), c.new.residueFor(dir)
	key = comparison{before: before.text, after: after.text, view: c.surrounding.viewOf(dir.reported), flavor: p.flavor}
	if before.dependsOnDirectory || after.dependsOnDirectory {
		key.view = dir.reported
	}
	return key, before.text != after.text || c.confEdited || c.includedEdited
}

// A viewer knows whether this make reports a symlinked directory by the name it was entered by.
type viewer struct {
	bmake    realmake.Make
	resolve  translate.Resolver
	asked    bool
	physical bool
}

func (v *viewer) view(path string) directory {
	dir := directory{reported: path, physical: v.resolve(path)}
	if !v.asked && dir.physical != path && source.StatOf(path).Exists() {
		reported, err := v.bmake.Expand(path, nil, "${.CURDIR}")
		v.asked, v.physical = err == nil, err == nil && reported[0] != path
	}
	if v.physical {
		dir.reported = dir.physical
	}
	return dir
}
