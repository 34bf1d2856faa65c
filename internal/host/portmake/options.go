package portmake

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
)

// Options are those of one port.
type Options struct {
	Name    string // What its own variables begin with, as in lang_python39_SET.
	Dialog  string // The file in which make config saves its choices.
	All, On []string

	implications []string   // Each as A:B, for A_IMPLIES=B.
	lists        [][]string // One for each layer.
}

// IsOn reports whether the port is built with the option.
func (o Options) IsOn(option string) bool { return slices.Contains(o.On, option) }

// Implying returns the options that are on, and that switch this one on.
func (o Options) Implying(option string) (others []string) {
	for _, other := range o.On {
		if slices.Contains(o.implications, other+":"+option) {
			others = append(others, other)
		}
	}
	return others
}

// Listing returns the layers that name an option, the winning one first.
func (o Options) Listing(option string) (layers []Layer) {
	for i, layer := range slices.Backward(Layers(o.Name)) {
		if i < len(o.lists) && slices.Contains(o.lists[i], option) {
			layers = append(layers, layer)
		}
	}
	return layers
}

// A Layer is a variable that switches the options that it lists.
type Layer struct {
	Variable string
	On       bool
}

// IsDialog reports whether make config saves the layer.
func (l Layer) IsDialog() bool { return strings.HasPrefix(l.Variable, "OPTIONS_FILE_") }

// overrideVariable, if it is defined, takes the place of the defaults and of all layers before it.
const overrideVariable = "OPTIONS_OVERRIDE"

// Layers returns them in the order in which the framework applies them, so that a later one wins.
func Layers(optionsName string) []Layer {
	return []Layer{
		{"OPTIONS_SET", true},
		{"OPTIONS_UNSET", false},
		{optionsName + "_SET", true},
		{optionsName + "_UNSET", false},
		{"OPTIONS_FILE_SET", true},
		{"OPTIONS_FILE_UNSET", false},
		{overrideVariable, true},
		{overrideVariable, false},
		{"OPTIONS_SET_FORCE", true},
		{"OPTIONS_UNSET_FORCE", false},
		{optionsName + "_SET_FORCE", true},
		{optionsName + "_UNSET_FORCE", false},
		{"WITH", true},
		{"WITHOUT", false},
	}
}

// question expands to the options that the layer switches. OPTIONS_OVERRIDE switches off all that it does not list.
func (l Layer) question() string {
	if l.Variable == overrideVariable && !l.On {
		return "${OPTIONS_OVERRIDE:D${COMPLETE_OPTIONS_LIST:@.each@${\"${OPTIONS_OVERRIDE:M${.each}}\":?:${.each}}@}}"
	}
	return "${" + l.Variable + "}"
}

// OptionQuestions are the expressions whose values OptionsIn needs.
var OptionQuestions = func() []string {
	questions := []string{
		"${OPTIONS_NAME}", "${OPTIONS_FILE}", "${COMPLETE_OPTIONS_LIST:O:u}", "${PORT_OPTIONS}",
		"${PORT_OPTIONS:@.on@${${.on}_IMPLIES:S/^/${.on}:/}@}",
	}
	for _, layer := range Layers("${OPTIONS_NAME}") {
		questions = append(questions, layer.question())
	}
	return slices.Clip(questions)
}()

// OptionsIn reads the answers to OptionQuestions.
func OptionsIn(values []string) Options {
	o := Options{
		Name:         values[0],
		Dialog:       values[1],
		All:          strings.Fields(values[2]),
		On:           strings.Fields(values[3]),
		implications: strings.Fields(values[4]),
	}
	for _, list := range values[5:len(OptionQuestions)] {
		o.lists = append(o.lists, strings.Fields(list))
	}
	return o
}

// Options returns what the port has, and what is on.
func (p Port) Options() (Options, error) {
	values, err := p.Expand(OptionQuestions...)
	if err != nil {
		return Options{}, err
	}
	return OptionsIn(values), nil
}

// Defaults is Options with no layer in force.
func (p Port) Defaults(optionsName string) (Options, error) {
	p = p.WithoutDialogs()
	for _, layer := range Layers(optionsName) {
		p = p.With(layer.Variable, "")
	}
	return p.Without(overrideVariable).Options()
}

// WithoutDialogs returns the port as it is without what make config has saved.
func (p Port) WithoutDialogs() Port { return p.After(NoDialogs) }

// NoDialogs is the make text for that.
const NoDialogs = "PORT_DBDIR=/dev/null/none\n"

// Forcing returns make text for the end of make.conf that switches one option of a port, whatever else is set.
func Forcing(optionsName, option string, isOn bool) string {
	list, opposite := maketext.Literal(optionsName)+"_SET_FORCE", maketext.Literal(optionsName)+"_UNSET_FORCE"
	if !isOn {
		list, opposite = opposite, list
	}
	return fmt.Sprintf("%s+=%s\n%[3]s:=${%[3]s:U:N%[2]s}\n", list, maketext.Literal(option), opposite)
}
