// Package explain tells why a directory gets its settings. Make does the
// evaluating, and leaves a trace on its way.
package explain

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// A Report holds the variables of one directory.
type Report struct {
	Directory string     `json:"directory"`
	Variables []Variable `json:"variables"`
	// Options are those that were named, or else those that are not at their default or that overrule a wish.
	Options []Option `json:"options,omitempty"`
	// AskedPort is set if the port values are known.
	AskedPort bool `json:"asked_port"`
	// PortError is why the port could not be asked.
	PortError string `json:"port_error,omitempty"`
	// Unreached is why no make of a port's build reads the config in this directory.
	Unreached string `json:"unreached,omitempty"`
}

// A Variable is a final value and its history.
type Variable struct {
	Name    string `json:"name"`
	Defined bool   `json:"defined"`
	Value   string `json:"value"`
	// Initial is the value from the environment, sys.mk, or make.conf before its include.
	Initial    *string `json:"initial,omitempty"`
	Steps      []Line  `json:"steps"`
	NotApplied []Line  `json:"not_applied,omitempty"`
	// PortValue is what the port ends up with, if it is defined there, and PortSteps the lines that make it differ.
	PortValue *string `json:"port_value,omitempty"`
	PortSteps []Line  `json:"port_steps,omitempty"`
}

// A Line is a statement that concerns a variable.
type Line struct {
	File string `json:"file"`
	Line int    `json:"line"`
	Text string `json:"text"`
	// Within has the locations and conditions around it, outermost first.
	Within []string `json:"within"`
	// Action is set, append, undefine, include or wrap, for a step.
	Action string `json:"action,omitempty"`
	// Reason is why the line did not apply.
	Reason string `json:"reason,omitempty"`
}

// A Question is about the named variables or options in a directory, or without names all that the config touches there.
type Question struct {
	Config      []translate.Node
	Dir, Flavor string
	Names       []string
	Ports       portmake.Tree // The directory's own tree takes its place.
}

// Explain has make answer a question.
func Explain(q Question) (Report, error) {
	if tree := ports.Around(q.Dir); isInWorkDir(q.Dir, tree) && ports.BuildsInIsolation(tree) {
		const reason = "this tree lets no make in a work directory read make.conf, so no setting applies in a port's build"
		return Report{Directory: q.Dir, Variables: []Variable{}, Unreached: reason}, nil
	}
	bmake, err := q.Ports.Make()
	if err != nil {
		return Report{}, err
	}
	nodes, dir, names := q.Config, q.Dir, q.Names
	r := runner{Question: q, bmake: bmake, system: bmake.UsableSystemFiles(dir)}
	named := len(names) > 0
	if !named {
		if names, err = r.touchedNames(); err != nil {
			return Report{}, err
		}
	}
	t, err := r.trace(names)
	if err != nil {
		return Report{}, err
	}
	report := Report{Directory: dir, Variables: []Variable{}}
	for _, name := range names {
		variable := *t.of(name)
		if named {
			variable.NotApplied = append(variable.NotApplied, t.skipped(nodes, name)...)
		} else if len(variable.Steps)+len(variable.NotApplied) == 0 {
			continue
		}
		report.Variables = append(report.Variables, variable)
	}
	if tree := ports.Around(dir); tree != "" && filepath.Dir(filepath.Dir(dir)) == tree {
		if err := r.askPort(&report, tree); err != nil {
			report.PortError = err.Error()
		}
	}
	return report, nil
}

var workDir = lazy.Regexp(`^/[^/]+/[^/]+/work(-[^/]+)?(/|$)`)

func isInWorkDir(dir, tree string) bool { return workDir().MatchString(strings.TrimPrefix(dir, tree)) }

type runner struct {
	Question
	bmake  realmake.Make
	system realmake.SystemFiles
}

// touchedNames has to ask make, since loops, included files and the knobs name variables too.
func (r runner) touchedNames() ([]string, error) {
	t, err := r.trace(nil)
	if err != nil {
		return nil, err
	}
	for name := range t.history {
		t.touched[name] = true
	}
	return slices.Sorted(maps.Keys(t.touched)), nil
}
