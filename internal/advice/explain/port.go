package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
)

// askPort adds what the port's Makefile and the framework make of the variables.
func (r runner) askPort(report *Report, tree string) error {
	origin := strings.TrimPrefix(r.Dir, tree+"/")
	if !ports.IsPort(tree, origin) {
		return nil // It is no port.
	} else if !ports.HasFramework(tree) && !ports.IsPkgsrc(tree) {
		return fmt.Errorf("%s has no framework", tree)
	}
	r.Ports.Dir = tree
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
	var named []string
	if len(r.Names) > 0 {
		report.Variables = slices.DeleteFunc(report.Variables, func(v Variable) bool {
			isOption := slices.Contains(options.All, v.Name)
			if isOption {
				named = append(named, v.Name)
			}
			return isOption && !v.Defined && len(v.Steps)+len(v.NotApplied) == 0 && len(assignmentsTo(v.Name, log.Assignments)) == 0
		})
	}
	if err := addPortValues(report.Variables, port, log.Assignments); err != nil {
		return err
	}
	if report.AskedPort = true; len(options.All) > 0 && len(r.Names) == 0 || named != nil {
		report.Options, err = optionFinder{runner: r, port: port, log: log.Assignments, configFile: asker.ConfigFile(), options: options}.find(named)
	}
	return err
}

// addPortValues asks for all variables in one make, since that can take a port seconds.
func addPortValues(variables []Variable, port portmake.Port, log []realmake.Assignment) error {
	if len(variables) == 0 {
		return nil
	}
	var expressions []string
	for _, v := range variables {
		name := maketext.Literal(v.Name)
		expressions = append(expressions, "${"+name+":Ddefined}", "${"+name+"}", "${:U}")
		// The framework has many lines that change nothing, so each value on the way is expanded too.
		for _, a := range assignmentsTo(v.Name, log) {
			expressions = append(expressions, "${:U}"+*cmp.Or(a.Value, new("(undefined)")))
		}
	}
	values, err := port.Expand(expressions...)
	if err != nil {
		return err
	}
	later := portmake.Between(log, portmake.MakeConfEnd, "")
	for i := range variables {
		v := &variables[i]
		all, steps := assignmentsTo(v.Name, log), assignmentsTo(v.Name, later)
		own := values[:3+len(all)]
		if values = values[len(own):]; own[0] != "" {
			v.PortValue = new(strings.TrimSpace(own[1]))
		}
		onTheWay := own[len(own)-len(steps)-1:]
		for j, a := range steps {
			changes := !slices.Equal(strings.Fields(onTheWay[j]), strings.Fields(onTheWay[j+1])) || len(all) == 1
			if changes && v.DiffersInPort() {
				v.addPortStep(lineOf(a))
			}
		}
	}
	return nil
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
	return v.Defined != (v.PortValue != nil) || v.Defined && !slices.Equal(strings.Fields(v.Value), strings.Fields(*v.PortValue))
}
