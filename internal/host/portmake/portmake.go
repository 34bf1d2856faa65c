// Package portmake has make evaluate real ports, under a config that need not be the published one.
package portmake

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/presets"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// Making presets takes about as long as they save in this many makes.
const presetsPayOff = 40

// These variables show in make's log where the config begins and ends, and where make.conf does.
const (
	ConfigStart = "_BUILDFLAGS_START"
	ConfigEnd   = "_BUILDFLAGS_END"
	MakeConfEnd = "_BUILDFLAGS_CONF_END"
)

// Marked returns make text between the marks for a config's start and end.
func Marked(config []translate.Node) []byte {
	return []byte(ConfigStart + "=yes\n" + string(realmake.Text(config, translate.ResolveIn("/"))) + ConfigEnd + "=yes\n")
}

// A Tree is a ports tree, and what it takes to evaluate its ports.
type Tree struct {
	ports.Tree
	Loader []byte // A buildflags.mk, for a make.conf that includes none.
	// MakeConf is read in place of the system's, unless it is "".
	MakeConf string
	Cache    string        // The presets that are published beside it serve while they are fresh.
	Limit    time.Duration // For each make.

	presets *presets.Set // Our own.
}

// Make returns the make for all questions about this tree.
func (t Tree) Make() (realmake.Make, error) {
	bmake, err := realmake.Find()
	return bmake.Within(t.Limit), err
}

// NeedsNaming reports whether make must be told PORTSDIR, since it might find another tree by itself.
func (t Tree) NeedsNaming() bool {
	return (t.Dir != ports.Usual() || t.Overlays != nil) && ports.HasFramework(t.Dir)
}

// Check returns why the tree's ports cannot be asked, or nil.
func (t Tree) Check() error {
	if !ports.HasFramework(t.Dir) {
		return fmt.Errorf("there is no %s; name a FreeBSD or DragonFly tree with -tree or ports_tree", ports.Framework(t.Dir))
	}
	_, err := t.Make()
	return err
}

// Expecting returns a tree that is ready for that many makes. It makes presets if that pays, also for the compilers that config names.
func (t Tree) Expecting(makes int, config []translate.Node) Tree {
	if makes >= presetsPayOff && t.presets == nil && !t.hasPublishedPresets() {
		compilers := presets.NamedIn(string(realmake.Text(config, nil)))
		t.presets = presets.Probe(context.Background(), presets.Request{Tree: t.Dir, Compilers: compilers, Patience: t.Limit})
	}
	return t
}

// HasOwnPresets reports whether Expecting has made some.
func (t Tree) HasOwnPresets() bool { return t.presets != nil }

func (t Tree) hasPublishedPresets() bool {
	if !presets.PublishedBeside(t.Cache).HasAnswers {
		return false
	}
	asker, err := t.Under(nil, "")
	if err != nil {
		return false
	}
	defer asker.Close()
	place := realmake.Place{Dir: t.PortDir(ports.AnyPort(t.Dir))}
	call := asker.InDirectory(place, realmake.WithSystemFiles, []byte(presets.EmptyPort("")))
	taken, err := call.Expand("${" + presets.TakenVariable + "}")
	return err == nil && taken[0] != ""
}

// An Asker evaluates ports under one config. It may be used from several goroutines.
type Asker struct {
	*realmake.Rehearsal
	tree ports.Tree
}

// Under returns an Asker, which the caller must close. Make reads after at the end of make.conf.
func (t Tree) Under(config []translate.Node, after string) (*Asker, error) {
	return t.Rehearse(realmake.Script{Config: Marked(config), After: []byte(after)})
}

// Rehearse is Under for any script. What that lacks is the tree's.
func (t Tree) Rehearse(script realmake.Script) (*Asker, error) {
	bmake, err := t.Make()
	if err != nil {
		return nil, err
	}
	end := MakeConfEnd + "=yes\n"
	if t.NeedsNaming() {
		end = "PORTSDIR=" + maketext.Literal(t.Dir) + "\n" + end
	}
	script.Loader = t.Loader
	script.MakeConf = cmp.Or(script.MakeConf, t.MakeConf)
	script.After = slices.Concat(script.After, []byte(end))
	r, err := bmake.Rehearse(script)
	if err != nil {
		return nil, err
	}
	// Without presets, it only takes longer.
	if t.presets != nil {
		t.presets.Install(r.ConfigFile())
	} else if t.Cache != "" {
		presets.Lend(t.Cache, r.ConfigFile())
	}
	return &Asker{Rehearsal: r, tree: t.Tree}, nil
}

// Between returns the assignments after the one to the first name and before the one to the last, or the end for "".
func Between(all []realmake.Assignment, first, last string) []realmake.Assignment {
	var between []realmake.Assignment
	inside := false
	for _, a := range all {
		if inside && a.Name == last {
			break
		} else if inside {
			between = append(between, a)
		}
		inside = inside || a.Name == first
	}
	return between
}
