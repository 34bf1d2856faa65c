package explain

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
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

func (r runner) trace(names []string) (*trace, error) {
	t := &trace{
		history: map[string]*Variable{}, reached: map[translate.Node]bool{}, entered: map[*translate.Branch]bool{},
		held: map[translate.Pattern]bool{}, blockOf: map[*translate.Branch]*translate.Block{}, touched: map[string]bool{},
		afterConf: map[string]*string{},
	}
	in := &instrumenter{trace: t, names: names}
	initial := in.observe(func(name string, value *string) { t.of(name).Initial = value })
	body := in.nodes(r.Config, nil)
	afterConf := in.observe(func(name string, value *string) { t.afterConf[name] = value })
	final := in.observe(func(name string, value *string) {
		if value != nil {
			t.of(name).Defined, t.of(name).Value = true, strings.TrimSpace(*value)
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
	for _, message := range realmake.Messages(log.Stderr) {
		number, rest, _ := strings.Cut(message.Text, " ")
		if i, err := strconv.Atoi(number); message.IsNote && err == nil && i < len(in.handlers) {
			in.handlers[i](rest)
		}
	}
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
		inSystem = inSystem || a.Name == portmake.MakeConfEnd
		// FreeBSD's sys.mk goes on to append variables that are mostly empty.
		if was := t.afterConf[a.Name]; inSystem && was != nil && slices.Equal(strings.Fields(*was), strings.Fields(t.of(a.Name).Value)) {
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

func lineOf(a realmake.Assignment) Line {
	line := Line{File: a.File, Line: a.FirstLine(), Text: maketext.WithLoopWords(a.Text), Within: []string{}, Action: "set"}
	if a.Value == nil {
		line.Action = "undefine"
	} else if a.Appends() {
		line.Action = "append"
	}
	return line
}

func (t *trace) of(name string) *Variable {
	if t.history[name] == nil {
		t.history[name] = &Variable{Name: name, Steps: []Line{}}
	}
	return t.history[name]
}

func (t *trace) step(name string, line Line) { t.of(name).Steps = append(t.of(name).Steps, line) }

// skipped returns the lines for a variable that make never reached.
func (t *trace) skipped(nodes []translate.Node, name string) []Line {
	var lines []Line
	for node, within := range translate.Walk(nodes) {
		if !t.reached[node] && slices.ContainsFunc(source.NamesSetBy(node), func(written string) bool { return maketext.CouldBe(written, name) }) {
			line := describe(node, within, "")
			line.Reason = t.whyNot(within)
			lines = append(lines, line)
		}
	}
	return lines
}

// whyNot names the outermost condition that kept make out.
func (t *trace) whyNot(within []*translate.Branch) string {
	i := slices.IndexFunc(within, func(branch *translate.Branch) bool { return !t.entered[branch] })
	if i < 0 {
		return "its .for loop did not reach it"
	}
	branch := within[i]
	for _, earlier := range t.blockOf[branch].Branches {
		if earlier == branch {
			break
		}
		if t.entered[earlier] {
			return fmt.Sprintf("%s on line %d held first", earlier, earlier.Line)
		}
	}
	if branch.Location == nil {
		return fmt.Sprintf("%s on line %d is false", branch, branch.Line)
	}
	var failures []string
	for _, alternative := range branch.Location {
		switch j := slices.IndexFunc(alternative, func(p translate.Pattern) bool { return !t.held[p] }); {
		case j < 0:
			failures = append(failures, translate.Location{alternative}.String()+" never holds at once")
		case alternative[j].Negated:
			failures = append(failures, alternative[j].String()+" excludes this directory")
		default:
			failures = append(failures, alternative[j].Text+" does not match")
		}
	}
	return fmt.Sprintf("%s (line %d)", strings.Join(failures, ", and "), branch.Line)
}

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
		line.Text = map[translate.Style]string{
			translate.Knob:    node.Name,
			translate.Compact: node.Name + node.Operator + node.Value,
			translate.Long:    node.Name + node.Operator + " " + node.Value,
		}[node.Style]
	}
	return line
}
