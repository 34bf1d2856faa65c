package explain

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
)

// askPort adds what the port's Makefile and the framework make of the variables.
func (r runner) askPort(report *Report, tree ports.Tree) error {
	origin := tree.Relative(r.Dir)
	if !tree.IsPort(origin) {
		return nil
	}
	if !ports.HasFramework(tree.Dir) && !ports.IsPkgsrc(tree.Dir) {
		return fmt.Errorf("%s has no framework", tree.Dir)
	}
	r.Ports.Tree = tree
	asker, err := r.Ports.Under(r.Config, "")
	if err != nil {
		return err
	}
	defer asker.Close()
	port := asker.Port(ports.WithFlavor(origin, r.Flavor))
	log, err := port.Logged(portmake.OptionQuestions...)
	if err != nil {
		return err
	}
	options := portmake.OptionsIn(log.Values)
	var namedOptions []string
	if len(r.Names) > 0 {
		report.Variables, namedOptions = splitOffOptions(report.Variables, options, log.Assignments)
	}
	if err := addPortValues(report.Variables, port, log.Assignments); err != nil {
		return err
	}
	report.AskedPort = true
	onlyVariablesNamed := len(r.Names) > 0 && namedOptions == nil
	if len(options.All) == 0 || onlyVariablesNamed {
		return nil
	}
	finder := optionFinder{
		runner:     r,
		port:       port,
		options:    options,
		log:        log.Assignments,
		configFile: asker.ConfigFile(),
	}
	report.Options, err = finder.find(namedOptions)
	return err
}

// splitOffOptions sorts the names that the user gave into variables and options.
// A name such as DEBUG is both if the port has that option and some line sets that variable.
func splitOffOptions(named []Variable, options portmake.Options, log []realmake.Assignment) ([]Variable, []string) {
	variables := []Variable{}
	var optionNames []string
	for _, v := range named {
		isOption := slices.Contains(options.All, v.Name)
		if isOption {
			optionNames = append(optionNames, v.Name)
		}
		if !isOption || v.Defined || v.hasLines() || len(assignmentsTo(v.Name, log)) > 0 {
			variables = append(variables, v)
		}
	}
	return variables, optionNames
}

// addPortValues asks for all variables in one make, since that can take a port seconds.
func addPortValues(variables []Variable, port portmake.Port, log []realmake.Assignment) error {
	if len(variables) == 0 {
		return nil
	}
	var questions [][]string
	for _, v := range variables {
		questions = append(questions, portQuestions(v.Name, log))
	}
	answers, err := port.Expand(slices.Concat(questions...)...)
	if err != nil {
		return err
	}
	for i := range variables {
		count := len(questions[i])
		variables[i].takePortAnswers(answers[:count], log)
		answers = answers[count:]
	}
	return nil
}

// portQuestions returns expressions for whether a variable is defined, for its final value, and for its history:
// an empty start, and then the value after each assignment.
func portQuestions(name string, log []realmake.Assignment) []string {
	literal := maketext.Literal(name)
	questions := []string{"${" + literal + ":Ddefined}", "${" + literal + "}", "${:U}"}
	for _, a := range assignmentsTo(name, log) {
		value := "(undefined)"
		if a.Value != nil {
			value = *a.Value
		}
		questions = append(questions, "${:U}"+value)
	}
	return questions
}

// takePortAnswers sets PortValue and PortSteps from the answers to portQuestions.
func (v *Variable) takePortAnswers(answers []string, log []realmake.Assignment) {
	defined, final, history := answers[0], answers[1], answers[2:]
	if defined != "" {
		v.PortValue = new(strings.TrimSpace(final))
	}
	if !v.DiffersInPort() {
		return
	}
	all := assignmentsTo(v.Name, log)
	afterMakeConf := assignmentsTo(v.Name, portmake.Between(log, portmake.MakeConfEnd, ""))
	history = history[len(all)-len(afterMakeConf):]
	for i, a := range afterMakeConf {
		// The framework has many lines that change nothing. A variable's only line counts even if it sets it empty.
		if len(all) == 1 || !sameWords(history[i], history[i+1]) {
			v.addPortStep(lineOf(a))
		}
	}
}

func assignmentsTo(name string, log []realmake.Assignment) []realmake.Assignment {
	return slices.DeleteFunc(slices.Clone(log), func(a realmake.Assignment) bool { return a.Name != name })
}

// addPortStep passes over a line that is listed already, as one at the end of sys.mk is.
func (v *Variable) addPortStep(line Line) {
	isSame := func(other Line) bool {
		return other.File == line.File && other.Line == line.Line && other.Text == line.Text
	}
	if !slices.ContainsFunc(v.Steps, isSame) && !slices.ContainsFunc(v.PortSteps, isSame) {
		v.PortSteps = append(v.PortSteps, line)
	}
}

// DiffersInPort reports whether a port that was asked ends up with other words than Value has.
func (v Variable) DiffersInPort() bool {
	if v.PortValue == nil {
		return v.Defined
	}
	return !v.Defined || !sameWords(v.Value, *v.PortValue)
}

func sameWords(a, b string) bool { return slices.Equal(strings.Fields(a), strings.Fields(b)) }
