// Package portmake has make evaluate real ports, under a config that need not be the published one.
package portmake

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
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
	Dir    string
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

func (t Tree) hasPublishedPresets() bool {
	if !presets.PublishedBeside(t.Cache).HasAnswers {
		return false
	}
	asker, err := t.Under(nil, "")
	if err != nil {
		return false
	}
	defer asker.Close()
	taken, err := asker.Expand(ports.Dir(t.Dir, ports.AnyPort(t.Dir)), []byte(presets.EmptyPort("")), "${"+presets.TakenVariable+"}")
	return err == nil && taken[0] != ""
}

// An Asker evaluates ports under one config. It may be used from several goroutines.
type Asker struct {
	*realmake.Rehearsal
	tree string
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
	if t.Dir != ports.Usual() && ports.HasFramework(t.Dir) {
		end = "PORTSDIR=" + maketext.Literal(t.Dir) + "\n" + end
	}
	script.Loader, script.MakeConf, script.After = t.Loader, cmp.Or(script.MakeConf, t.MakeConf), slices.Concat(script.After, []byte(end))
	r, err := bmake.System().Rehearse(script)
	if err != nil {
		return nil, err
	}
	// Without presets, it only takes longer.
	if t.presets != nil {
		t.presets.Install(r.ConfigFile())
	} else if t.Cache != "" {
		presets.Lend(t.Cache, r.ConfigFile())
	}
	return &Asker{Rehearsal: r, tree: t.Dir}, nil
}

// A Port is one flavor of one port, under an Asker's config.
type Port struct {
	Dir  string
	make realmake.Make
	text string // Read at the end of make.conf.
}

// Port takes an origin, which may end in @flavor.
func (a *Asker) Port(origin string) Port {
	_, flavor, _ := strings.Cut(origin, "@")
	return Port{Dir: ports.Dir(a.tree, origin), make: a.InPort(flavor)}
}

// BlankPort returns a port that has only a name, in a directory that no setting picks out. It takes no With.
func (a *Asker) BlankPort() Port {
	return Port{Dir: a.EmptyDir(), make: a.AsIf(ports.Dir(a.tree, "category/port"), ""), text: "PORTSDIR?=" + maketext.Literal(a.tree) + "\n" + presets.EmptyPort("")}
}

// Without returns the port with a variable undefined at the end of make.conf.
func (p Port) Without(name string) Port {
	p.text += ".undef " + maketext.Literal(name) + "\n"
	return p
}

// With returns the port with a variable set to plain text at the end of make.conf.
func (p Port) With(name, value string) Port {
	p.text += maketext.Literal(name) + "=" + maketext.Literal(value) + "\n"
	return p
}

// Expand returns the values of expressions.
func (p Port) Expand(expressions ...string) ([]string, error) {
	return p.make.Expand(p.Dir, []byte(p.text), expressions...)
}

// Read is Expand, with the port's variables and rules.
func (p Port) Read(expressions ...string) (realmake.Reading, error) {
	return p.make.Read(p.Dir, []byte(p.text), expressions...)
}

// Logged is Expand, with all that make has assigned.
func (p Port) Logged(expressions ...string) (realmake.Log, error) {
	return p.make.Logged(p.Dir, []byte(p.text), expressions...)
}

// FlavorQuestions are the expressions whose values Flavors needs.
var FlavorQuestions = []string{"${FLAVORS}", "${FLAVOR}"}

// Flavors returns the origin itself if it names a flavor, and else also each of the port's further flavors.
func Flavors(origin string, values []string) []string {
	origins := []string{origin}
	for flavor := range strings.FieldsSeq(values[0]) {
		if flavor != strings.TrimSpace(values[1]) && !strings.Contains(origin, "@") {
			origins = append(origins, origin+"@"+flavor)
		}
	}
	return origins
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
