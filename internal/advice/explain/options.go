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

// An optionFinder tells who decided each option of a port.
type optionFinder struct {
	runner
	port       portmake.Port
	options    portmake.Options
	log        []realmake.Assignment // Of the port's make.
	configFile string                // What the log calls the translated config.

	config *trace // Of the variables that list options, such as OPTIONS_SET.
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
	f.config, err = f.trace(variables)
	if err != nil {
		return nil, err
	}
	var found []Option
	for _, name := range f.options.All {
		option := f.explainOption(name, defaults)
		if slices.Contains(named, name) || named == nil && option.isRemarkable() {
			found = append(found, option)
		}
	}
	return found, nil
}

// isRemarkable reports whether an option is worth showing unasked.
func (o Option) isRemarkable() bool {
	// One line of the config may well make an exception to another.
	defeatsAWish := o.Overrules != nil && o.Cause != "config"
	return o.On != o.Default || defeatsAWish
}

func (f optionFinder) explainOption(name string, defaults portmake.Options) Option {
	option := Option{Name: name, On: f.options.IsOn(name), Default: defaults.IsOn(name), Cause: "port"}
	for i, layer := range f.options.Listing(name) {
		cause, line := f.whoListed(name, layer.Variable)
		isStrongest := i == 0
		agrees := layer.On == option.On
		switch {
		case agrees && isStrongest:
			option.Cause = cause
			option.Line = line
		case !agrees && option.Overrules == nil && cause != "dialog":
			option.Overrules = line
		}
	}
	if option.Cause == "port" {
		option.ImpliedBy = f.options.Implying(name)
	}
	return option
}

// whoListed finds the last line that puts the option into a variable such as OPTIONS_SET.
// If no line names it, as with OPTIONS_SET+=${MINE}, the variable's last line gets the blame.
func (f optionFinder) whoListed(option, variable string) (cause string, line *Line) {
	assignments := assignmentsTo(variable, f.log)
	if len(assignments) == 0 {
		return "environment", nil
	}
	a := preferLast(assignments, func(a realmake.Assignment) bool { return listsOption(a.Text, option) })
	switch {
	case a.File == f.configFile:
		return "config", f.configLine(option, variable)
	case strings.HasPrefix(a.File, f.options.Dialog):
		cause = "dialog"
	case slices.Contains(portmake.Between(f.log, portmake.ConfigStart, portmake.ConfigEnd), a):
		cause = "config" // In a file that it includes.
	case slices.Contains(portmake.Between(f.log, portmake.MakeConfEnd, ""), a):
		cause = "port"
	default:
		cause = "make.conf"
	}
	return cause, new(lineOf(a))
}

// configLine finds the line in the source, since make's log knows only the translation.
func (f optionFinder) configLine(option, variable string) *Line {
	steps := slices.Clone(f.config.variable(variable).Steps)
	steps = slices.DeleteFunc(steps, func(step Line) bool { return step.File == realmake.Conf() })
	if len(steps) == 0 {
		return nil
	}
	return new(preferLast(steps, func(step Line) bool { return listsOption(step.Text, option) }))
}

// listsOption reports whether an assignment such as "OPTIONS_SET+= X11 DOCS" has the option in its value.
func listsOption(assignment, option string) bool {
	_, value, _ := strings.Cut(assignment, "=")
	return slices.Contains(strings.Fields(maketext.WithLoopWords(value)), option)
}

// preferLast returns the last item that fits, or else the very last. There must be one.
func preferLast[T Line | realmake.Assignment](items []T, fits func(T) bool) T {
	for _, item := range slices.Backward(items) {
		if fits(item) {
			return item
		}
	}
	return items[len(items)-1]
}
