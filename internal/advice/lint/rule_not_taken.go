package lint

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// optionsNotTaken finds an option that ends up otherwise than its line asks.
// For a line that reaches many ports, only a saved dialog is worth a word: some port will always have its own reasons.
func (c *checker) optionsNotTaken() {
	for _, s := range c.statements {
		if !ports.IsOptionList(s.Name) || c.isExplained(s.Pos) {
			continue
		}
		for _, option := range plainWords(s.Value) {
			if c.subjects(s) == nil {
				c.checkDialogsOfInstalledPorts(s, option)
			}
			for _, origin := range c.askedSubjects(s) {
				c.checkOptionTaken(s, option, origin)
			}
		}
	}
}

// overruling returns the layer that decides an option, if the port has it and the statement asks for the opposite of what it gets.
func overruling(s statement, option string, o portmake.Options) (winner portmake.Layer, isOverruled bool) {
	layers := o.Listing(option)
	own := slices.IndexFunc(layers, func(layer portmake.Layer) bool { return layer.Variable == s.Name })
	if own < 0 || !slices.Contains(o.All, option) || layers[own].On == o.IsOn(option) {
		return portmake.Layer{}, false
	}
	return layers[0], true
}

func staysIn(option string, isOn bool, origins ...string) string {
	state := "off"
	if isOn {
		state = "on"
	}
	return fmt.Sprintf("%s stays %s in %s, since ", option, state, inWords(origins))
}

func dialogFix(s statement) string {
	return "run make rmconfig in the port, or write " + strings.TrimSuffix(s.Name, "_FORCE") + "_FORCE"
}

func (c *checker) checkOptionTaken(s statement, option, origin string) {
	o := c.survey().answers[origin].options
	winner, isOverruled := overruling(s, option, o)
	if !isOverruled {
		return
	}
	message := staysIn(option, o.IsOn(option), origin)
	noListDecides := winner.On != o.IsOn(option)
	switch implying := strings.Join(o.Implying(option), " and "); {
	case noListDecides && implying != "":
		c.warn(s.Pos, message+"it is implied by "+implying, "unset "+implying+" too, or remove "+option)
	case noListDecides:
		c.warn(s.Pos, message+"the port's Makefile decides that", "remove "+option)
	case winner.IsDialog():
		c.warn(s.Pos, message+"the saved dialog "+o.Dialog+" overrules it", dialogFix(s))
	case !c.set[winner.Variable]: // Or else it is the config's own exception.
		c.warn(s.Pos,
			message+winner.Variable+" from outside the config overrules it",
			"buildflagsd explain "+origin+" "+option+" shows where that is set")
	}
}

func (c *checker) checkDialogsOfInstalledPorts(s statement, option string) {
	var origins, dialogs []string
	var isOn bool
	for _, origin := range c.survey().installedAmong(c.portsIn(s.within)) {
		o := c.survey().answers[origin].options
		if winner, isOverruled := overruling(s, option, o); isOverruled && winner.IsDialog() && winner.On == o.IsOn(option) {
			origins = append(origins, origin)
			dialogs = append(dialogs, o.Dialog)
			isOn = winner.On
		}
	}
	if len(origins) == 1 {
		c.warn(s.Pos, staysIn(option, isOn, origins...)+"the saved dialog "+dialogs[0]+" overrules it", dialogFix(s))
	} else if len(origins) > 1 {
		c.warn(s.Pos, staysIn(option, isOn, origins...)+"saved dialogs such as "+dialogs[0]+" overrule it", dialogFix(s))
	}
}
