// Package explain tells why a directory gets its settings. Make does the
// evaluating, and leaves a trace on its way.
package explain

import (
	"maps"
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

func (v Variable) hasLines() bool { return len(v.Steps) > 0 || len(v.NotApplied) > 0 }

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

// A Question asks where the settings of one directory come from.
type Question struct {
	Config      []translate.Node
	Dir, Flavor string
	Names       []string      // Variables or options. None stands for all that the config touches in Dir.
	Ports       portmake.Tree // If Dir is a port, its own tree is used in place of Ports.Dir.
}

// Explain has make answer a question.
func Explain(q Question) (Report, error) {
	tree := q.treeAround()
	if isInWorkDir(q.Dir, tree) && ports.BuildsInIsolation(tree.Dir) {
		const reason = "this tree lets no make in a work directory read make.conf, so no setting applies in a port's build"
		return Report{Directory: q.Dir, Variables: []Variable{}, Unreached: reason}, nil
	}
	bmake, err := q.Ports.Make()
	if err != nil {
		return Report{}, err
	}
	r := runner{Question: q, bmake: bmake, system: bmake.UsableSystemFiles(q.Dir)}
	variables, err := r.variables()
	if err != nil {
		return Report{}, err
	}
	report := Report{Directory: q.Dir, Variables: variables}
	if isAtPortDepth(q.Dir, tree) {
		if err := r.askPort(&report, tree); err != nil {
			report.PortError = err.Error()
		}
	}
	return report, nil
}

// treeAround returns the tree whose framework a make in the directory would use. Its Dir is "" outside of any.
func (q Question) treeAround() ports.Tree {
	for _, overlay := range q.Ports.Overlays {
		if strings.HasPrefix(q.Dir, overlay+"/") {
			return ports.Tree{Dir: q.Ports.Dir, Overlays: []string{overlay}}
		}
	}
	return ports.Tree{Dir: ports.Around(q.Dir)}
}

// isAtPortDepth reports whether dir is tree/category/name.
func isAtPortDepth(dir string, tree ports.Tree) bool {
	return tree.Dir != "" && strings.Count(tree.Relative(dir), "/") == 1
}

// workDir matches a path in a tree such as /www/firefox/work, or /devel/py-six/work-py311/six-1.16.
var workDir = lazy.Regexp(`^/[^/]+/[^/]+/work(-[^/]+)?(/|$)`)

func isInWorkDir(dir string, tree ports.Tree) bool {
	return workDir().MatchString("/" + tree.Relative(dir))
}

// A runner runs the makes for one question.
type runner struct {
	Question
	bmake  realmake.Make
	system realmake.SystemFiles
}

// variables returns the history of the named variables, or else of those that the config touches.
func (r runner) variables() ([]Variable, error) {
	if len(r.Names) == 0 {
		return r.touchedVariables()
	}
	t, err := r.trace(r.Names)
	if err != nil {
		return nil, err
	}
	var variables []Variable
	for _, name := range r.Names {
		variable := *t.variable(name)
		variable.NotApplied = append(variable.NotApplied, t.skipped(r.Config, name)...)
		variables = append(variables, variable)
	}
	return variables, nil
}

func (r runner) touchedVariables() ([]Variable, error) {
	names, err := r.touchedNames()
	if err != nil {
		return nil, err
	}
	t, err := r.trace(names)
	if err != nil {
		return nil, err
	}
	variables := []Variable{}
	for _, name := range names {
		if variable := t.variable(name); variable.hasLines() {
			variables = append(variables, *variable)
		}
	}
	return variables, nil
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
