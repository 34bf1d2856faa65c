package explain

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/realmake"
)

// An Option is one of a port's, and what decided it.
type Option struct {
	Name    string `json:"name"`
	On      bool   `json:"on"`
	Default bool   `json:"default"` // Whether it is on by default.
	// Cause is config, make.conf, dialog, environment, or port for its default and for what follows from other options.
	Cause string `json:"cause"`
	Line  *Line  `json:"line,omitempty"`
	// ImpliedBy has the options that switch this one on, if nothing else has.
	ImpliedBy []string `json:"implied_by,omitempty"`
	// Overrules is a line of the config or of make.conf that asks for the opposite, and loses.
	Overrules *Line `json:"overrules,omitempty"`
}

type optionFinder struct {
	runner
	port       portmake.Port
	log        []realmake.Assignment
	configFile string

	options portmake.Options
	config  *trace
}

// find returns the named options, or for nil the remarkable ones.
func (f optionFinder) find(named []string) ([]Option, error) {
	defaults, err := f.port.Defaults(f.options.Name)
	if err != nil {
		return nil, err
	}
	var variables []string
	for _, layer := range portmake.Layers(f.options.Name) {
		variables = append(variables, layer.Variable)
	}
	if f.config, err = f.trace(variables); err != nil {
		return nil, err
	}
	var found []Option
	for _, name := range f.options.All {
		o := Option{Name: name, On: f.options.IsOn(name), Default: defaults.IsOn(name), Cause: "port"}
		for i, layer := range f.options.Listing(name) {
			cause, line := f.whoListed(name, layer.Variable)
			if layer.On == o.On && i == 0 {
				o.Cause, o.Line = cause, line
			} else if layer.On != o.On && o.Overrules == nil && cause != "dialog" {
				o.Overrules = line
			}
		}
		if o.Cause == "port" {
			o.ImpliedBy = f.options.Implying(name)
		}
		// One line of ours may well make an exception to another.
		if slices.Contains(named, name) || named == nil && (o.On != o.Default || o.Overrules != nil && o.Cause != "config") {
			found = append(found, o)
		}
	}
	return found, nil
}

// whoListed finds the last line that puts the option into the variable. Failing that, it came through another variable.
func (f optionFinder) whoListed(option, variable string) (cause string, line *Line) {
	names := func(text string) bool {
		_, value, _ := strings.Cut(text, "=")
		return slices.Contains(strings.Fields(maketext.WithLoopWords(value)), option)
	}
	assignments := assignmentsTo(variable, f.log)
	a, found := lastOf(assignments, func(a realmake.Assignment) bool { return names(a.Text) })
	switch {
	case !found:
		return "environment", nil
	case a.File == f.configFile:
		steps := slices.DeleteFunc(slices.Clone(f.config.of(variable).Steps), func(step Line) bool { return step.File == realmake.Conf() })
		if step, found := lastOf(steps, func(step Line) bool { return names(step.Text) }); found {
			return "config", &step
		}
		return "config", nil
	case strings.HasPrefix(a.File, f.options.Dialog):
		return "dialog", new(lineOf(a))
	}
	isIt := func(other realmake.Assignment) bool { return other == a }
	if slices.ContainsFunc(portmake.Between(f.log, portmake.ConfigStart, portmake.ConfigEnd), isIt) {
		return "config", new(lineOf(a)) // In a file that it includes.
	} else if slices.ContainsFunc(portmake.Between(f.log, portmake.MakeConfEnd, ""), isIt) {
		return "port", new(lineOf(a))
	}
	return "make.conf", new(lineOf(a))
}

// lastOf returns the last item that fits, or else the very last.
func lastOf[T Line | realmake.Assignment](items []T, fits func(T) bool) (item T, found bool) {
	for _, item := range slices.Backward(items) {
		if fits(item) {
			return item, true
		}
	}
	if len(items) == 0 {
		return item, false
	}
	return items[len(items)-1], true
}
