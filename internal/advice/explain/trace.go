package explain

import (
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// A trace is what one run of make did.
type trace struct {
	history   map[string]*Variable
	reached   map[translate.Node]bool
	entered   map[*translate.Branch]bool
	held      map[translate.Pattern]bool
	blockOf   map[*translate.Branch]*translate.Block
	touched   map[string]bool    // By the config, or by its knobs.
	afterConf map[string]*string // The values at the end of make.conf.
}

// trace has make read the config in the directory, and follows the values of the named variables.
func (r runner) trace(names []string) (*trace, error) {
	t := &trace{
		history:   map[string]*Variable{},
		reached:   map[translate.Node]bool{},
		entered:   map[*translate.Branch]bool{},
		held:      map[translate.Pattern]bool{},
		blockOf:   map[*translate.Branch]*translate.Block{},
		touched:   map[string]bool{},
		afterConf: map[string]*string{},
	}
	in := &instrumenter{trace: t, names: names}
	initial := in.observe(func(name string, value *string) { t.variable(name).Initial = value })
	body := in.nodes(r.Config, nil)
	afterConf := in.observe(func(name string, value *string) { t.afterConf[name] = value })
	final := in.observe(func(name string, value *string) {
		if value != nil {
			variable := t.variable(name)
			variable.Defined = true
			variable.Value = strings.TrimSpace(*value)
		}
	})
	rehearsal, err := r.bmake.Rehearse(realmake.Script{
		Config: portmake.Marked(append(initial, body...)),
		Loader: r.Ports.Loader,
		After:  append(realmake.Text(afterConf, nil), portmake.MakeConfEnd+"=yes\n"...),
	})
	if err != nil {
		return nil, err
	}
	defer rehearsal.Close()
	place := realmake.Place{Dir: r.Dir, Flavor: r.Flavor}
	log, err := rehearsal.InDirectory(place, r.system, realmake.Text(final, nil)).Logged()
	in.replay(log.Stderr)
	t.addLaterSteps(log.Assignments, names)
	return t, err
}

// addLaterSteps records what the knobs, the rest of make.conf and sys.mk do to the named variables.
func (t *trace) addLaterSteps(assignments []realmake.Assignment, names []string) {
	for _, a := range portmake.Between(assignments, portmake.ConfigStart, portmake.ConfigEnd) {
		t.touched[a.Name] = true
	}
	inSystem := false
	for _, a := range portmake.Between(assignments, portmake.ConfigEnd, "") {
		if a.Name == portmake.MakeConfEnd {
			inSystem = true
		}
		// FreeBSD's sys.mk goes on to append variables that are mostly empty.
		if inSystem && t.isFinalAfterMakeConf(a.Name) {
			continue
		}
		line := lineOf(a)
		if filepath.Base(a.File) == "buildflags.mk" {
			if strings.HasPrefix(a.Name, "BUILDFLAGS_") {
				continue
			}
			line = Line{File: "buildflags.mk", Text: "USE_CCACHE or USE_DISTCC", Within: []string{}, Action: "wrap"}
			t.touched[a.Name] = true
		}
		if slices.Contains(names, a.Name) {
			t.step(a.Name, line)
		}
	}
}

// isFinalAfterMakeConf reports whether a variable has its final words at the end of make.conf.
func (t *trace) isFinalAfterMakeConf(name string) bool {
	was := t.afterConf[name]
	return was != nil && sameWords(*was, t.variable(name).Value)
}

// lineOf describes an assignment from make's log.
func lineOf(a realmake.Assignment) Line {
	line := Line{
		File:   a.File,
		Line:   a.FirstLine(),
		Text:   maketext.WithLoopWords(a.Text),
		Within: []string{},
		Action: "set",
	}
	if a.Value == nil {
		line.Action = "undefine"
	} else if a.Appends() {
		line.Action = "append"
	}
	return line
}

// variable returns a variable's history, which it begins if there is none.
func (t *trace) variable(name string) *Variable {
	if t.history[name] == nil {
		t.history[name] = &Variable{Name: name, Steps: []Line{}}
	}
	return t.history[name]
}

func (t *trace) step(name string, line Line) {
	variable := t.variable(name)
	variable.Steps = append(variable.Steps, line)
}

// describe returns the Line for a statement of the config.
func describe(node translate.Node, within []*translate.Branch, action string) Line {
	line := Line{File: node.Position().File, Line: node.Position().Line, Within: []string{}, Action: action}
	for _, branch := range within {
		line.Within = append(line.Within, branch.String())
	}
	switch node := node.(type) {
	case *translate.Undef:
		line.Text = "!" + node.Name
	case *translate.Directive:
		line.Text = node.String()
	case *translate.Assign:
		line.Text = asWritten(node)
	}
	return line
}

func asWritten(a *translate.Assign) string {
	switch a.Style {
	case translate.Knob:
		return a.Name
	case translate.Compact:
		return a.Name + a.Operator + a.Value
	default:
		return a.Name + a.Operator + " " + a.Value
	}
}
