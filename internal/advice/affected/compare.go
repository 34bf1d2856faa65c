package affected

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/replay"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// A Comparison tells what the old and the new settings leave in a directory, before any Makefile there is read.
type Comparison struct {
	Query
	Before, After Side

	edits   []edit
	dialogs dialogEdits
	// makefiles are make.conf and the included files of both sides.
	makefiles       makefiles
	makefilesEdited bool
	editedPatches   []string

	directories directories
	system      func() (map[string]string, error) // The variables that make has without any settings.
	outcomes    map[reading]*Outcome
}

// A Side is the old settings or the new.
type Side struct {
	*replay.Replay
	asker  *portmake.Asker
	pruner *pruner
}

// A reading is all that decides an outcome. Places with the same reading share their makes.
type reading struct{ oldConfig, newConfig, directory, flavor string }

// An Outcome is how the settings differ in one place.
type Outcome struct {
	Differences []Difference
	Err         error
	// TextsDiffer is set if make had to be asked, even if it found the same values.
	TextsDiffer bool

	place realmake.Place
}

// Compare prepares both sides, which the caller must close. It runs no make yet.
func Compare(q Query) (*Comparison, error) {
	bmake, err := q.Tree.Make()
	if err != nil {
		return nil, err
	}
	if q.Origins, err = q.AllOrigins(); err != nil {
		return nil, err
	}
	c := &Comparison{
		Query:           q,
		edits:           editsBetween(q.Old.Makefiles(), q.New.Makefiles()),
		dialogs:         dialogEditsBetween(q.Old.Dialogs, q.New.Dialogs),
		makefiles:       scanMakefiles(slices.Concat(q.Old.PlainMakefiles(), q.New.PlainMakefiles())),
		makefilesEdited: q.Old.MakeConf.Data != q.New.MakeConf.Data || !slices.Equal(q.Old.Included, q.New.Included),
		editedPatches:   q.Old.EditedPatches(q.New),
		directories:     directories{bmake: bmake, resolve: translate.ResolveIn("/")},
		system:          sync.OnceValues(func() (map[string]string, error) { return systemVariables(q.Tree) }),
		outcomes:        map[reading]*Outcome{},
	}
	if err := errors.Join(c.Before.open(q.Old, q.New, q.Tree), c.After.open(q.New, q.Old, q.Tree)); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func systemVariables(tree portmake.Tree) (map[string]string, error) {
	asker, err := tree.Rehearse(realmake.Script{MakeConf: os.DevNull})
	if err != nil {
		return nil, err
	}
	defer asker.Close()
	inAPort := realmake.Place{AsIf: tree.PortDir(ports.AnyPort(tree.Dir))} // There sys.mk sets more.
	read, err := asker.InDirectory(inAPort, realmake.WithSystemFiles, nil).Read()
	return read.Variables, err
}

func (s *Side) open(own, other buildsettings.Settings, tree portmake.Tree) (err error) {
	if s.Replay, err = replay.New(own, other, tree.Dir); err != nil {
		return err
	}
	s.pruner = newPruner(s.Config, translate.ResolveIn("/"))
	s.asker, err = s.WithoutPorts(tree)
	return err
}

// Close removes the files of both sides.
func (c *Comparison) Close() {
	for _, side := range []Side{c.Before, c.After} {
		if side.asker != nil {
			side.asker.Close()
		}
		if side.Replay != nil {
			side.Replay.Close()
		}
	}
}

// InPorts returns the outcome in the directory of each origin.
func (c *Comparison) InPorts() []*Outcome { return c.BelowPorts(nil) }

// BelowPorts is InPorts for a directory below each port, which need not exist.
func (c *Comparison) BelowPorts(below func(origin string) string) []*Outcome {
	places := make([]realmake.Place, len(c.Origins))
	for i, origin := range c.Origins {
		places[i] = realmake.Place{Dir: c.Tree.PortDir(origin), Flavor: ports.Flavor(origin)}
		if below != nil {
			places[i].AsIf = filepath.Join(places[i].Dir, below(origin))
		}
	}
	return c.inAll(places)
}

// In returns the outcome in any directory, which need not exist.
func (c *Comparison) In(dir string) *Outcome { return c.inAll([]realmake.Place{{AsIf: dir}})[0] }

// inAll asks make once for each distinct reading, in parallel.
func (c *Comparison) inAll(places []realmake.Place) []*Outcome {
	all := make([]*Outcome, len(places))
	unchanged := new(Outcome)
	var unasked []*Outcome
	for i, place := range places {
		key := c.readingIn(place)
		if key.oldConfig == key.newConfig && !c.makefilesEdited && c.editedPatches == nil {
			all[i] = unchanged
			continue
		}
		if c.outcomes[key] == nil {
			c.outcomes[key] = &Outcome{place: place, TextsDiffer: true}
			unasked = append(unasked, c.outcomes[key])
		}
		all[i] = c.outcomes[key]
	}
	parallel.Map(unasked, c.Progress, func(o *Outcome) *Outcome {
		o.Differences, o.Err = c.differencesIn(o.place)
		return o
	})
	return all
}

func (c *Comparison) readingIn(place realmake.Place) reading {
	dir := c.directories.asMakeSees(cmp.Or(place.AsIf, place.Dir))
	before, after := c.Before.pruner.For(dir), c.After.pruner.For(dir)
	key := reading{oldConfig: before.Text, newConfig: after.Text, directory: c.makefiles.Key(dir.Reported), flavor: place.Flavor}
	if before.DependsOnDirectory || after.DependsOnDirectory {
		key.directory = dir.Reported
	}
	return key
}

// Change returns the differences with the edits of the port's dialogs, and the files behind it all.
func (c *Comparison) Change(origin, dialogName string, differences []Difference) Change {
	inDialogs, dialogs := c.dialogs.of(dialogName)
	return Change{
		Origin:      origin,
		Differences: slices.Concat(differences, inDialogs),
		Files:       append(filesBehind(c.edits, differences), dialogs...),
	}
}

// directories knows whether this make reports a symlinked directory by the name it was entered by.
type directories struct {
	bmake           realmake.Make
	resolve         translate.Resolver
	asked           bool
	reportsPhysical bool
}

func (d *directories) asMakeSees(path string) directory {
	physical := d.resolve(path)
	if !d.asked && physical != path && source.StatOf(path).Exists() {
		reported, err := d.bmake.WithoutConfig(path, realmake.NoSystemFiles, nil).Expand("${.CURDIR}")
		d.asked = err == nil
		d.reportsPhysical = d.asked && reported[0] != path
	}
	if d.reportsPhysical {
		return directory{Reported: physical, Physical: physical}
	}
	return directory{Reported: path, Physical: physical}
}
