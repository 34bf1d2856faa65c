package lint

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/spelling"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
)

// checkTaken finds a line after which a port ends up otherwise than the line asks.
func (c *checker) checkTaken(asker *portmake.Asker, s statement, answers map[string]portAnswer) {
	subjects := c.subjects(s)
	switch owner := ports.Owner(c.Tree, s.Name); {
	case slices.ContainsFunc(subjects, func(origin string) bool { return answers[origin].err != nil }):
	case ports.IsOptionList(s.Name):
		for _, word := range plainWords(s.Value) {
			c.checkOptionTaken(s, word, subjects, answers)
		}
	case owner != "":
		c.checkRead(asker.Port(owner), owner, s)
	default:
		for _, origin := range append(subjects, c.witnesses(s)...) {
			if a, found := answers[origin].discards(s); found {
				c.warnOfOverride(s, origin, a)
				return
			}
		}
	}
}

func (c *checker) checkOptionTaken(s statement, option string, subjects []string, answers map[string]portAnswer) {
	var possible []string
	for _, origin := range subjects {
		possible = slices.Concat(possible, answers[origin].possible, c.textOf(origin).options)
		o := answers[origin].options
		layers := o.Listing(option)
		own := slices.IndexFunc(layers, func(layer portmake.Layer) bool { return layer.Variable == s.Name })
		if own < 0 || !slices.Contains(o.All, option) || layers[own].On == o.IsOn(option) {
			continue
		}
		message := fmt.Sprintf("%s stays %s in %s, since ", option, map[bool]string{true: "on", false: "off"}[o.IsOn(option)], origin)
		switch winner, implying := layers[0], o.Implying(option); {
		case winner.On == layers[own].On && implying != nil:
			c.warn(s.Pos, "not-taken", message+"it is implied by "+strings.Join(implying, " and "), "unset "+strings.Join(implying, " and ")+" too, or remove "+option)
		case winner.On == layers[own].On:
			c.warn(s.Pos, "not-taken", message+"the port's Makefile decides that", "remove "+option)
		case strings.HasPrefix(winner.Variable, "OPTIONS_FILE_"):
			c.warn(s.Pos, "not-taken", message+"the saved dialog "+o.Dialog+" overrules it", "run make rmconfig in the port, or write "+strings.TrimSuffix(s.Name, "_FORCE")+"_FORCE")
		case !c.set[winner.Variable]: // Or else it is the config's own exception.
			c.warn(s.Pos, "not-taken", message+winner.Variable+" from outside the config overrules it", "buildflagsd explain "+origin+" "+option+" shows where that is set")
		}
	}
	if len(subjects) == 0 || slices.Contains(possible, option) {
		return
	}
	// DOCS for a whole family of ports is a policy, whoever has it today.
	if ports.OptionsOwner(s.Name) == "" && c.words().usualOptions[option] && c.admits(s.within, c.portsRoot()+"/"+subjects[0]+"-new") {
		return
	}
	fix := "remove it; make showconfig in the port lists its options"
	if near := spelling.Near(option, slices.Values(possible)); near != "" {
		fix = "write " + near
	}
	c.warnOfOption(s, subjects, option, fix)
}

// checkRead is for a variable that is named after a port. Nothing reads it if the port is the same without it.
func (c *checker) checkRead(port portmake.Port, origin string, s statement) {
	suffix := strings.TrimPrefix(s.Name, ports.OptionsName(origin)+"_")
	if c.read[s.Name] || suffix == "VARS" { // That may well repeat what the port has.
		return
	}
	with, err := port.Read()
	without, withoutErr := port.Without(s.Name).Read()
	_, isSet := with.Variables[s.Name]
	maps.DeleteFunc(with.Variables, func(name, _ string) bool { return name == s.Name })
	texts := slices.AppendSeq(slices.Collect(maps.Values(with.Variables)), maps.Values(with.Rules))
	isNamed := slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(text, s.Name) })
	if err == nil && withoutErr == nil && isSet && !isNamed && maps.Equal(with.Variables, without.Variables) && maps.Equal(with.Rules, without.Rules) {
		operator := s.Operator
		if suffix == "FLAVOR" {
			operator = "?=" // A port that depends on another flavor must still get that.
		}
		c.warn(s.Pos, "unknown-name", origin+" does not read "+s.Name, fmt.Sprintf("write */%s {%s%s %s}", origin, suffix, operator, s.Value))
	}
}

func (c *checker) warnOfOverride(s statement, origin string, a realmake.Assignment) {
	fix := "put the line into " + filepath.Join(c.Tree, origin, "Makefile.local") + ", which is read after the Makefile"
	if s.Name == "OPTIONS_DEFAULT" {
		fix = "write OPTIONS_SET+= " + s.Value
	} else if c.subjects(s) == nil {
		fix = s.Name + " is each port's own variable, and would reach only those that do not set it; remove the line, or move it into a port's Makefile.local"
	}
	c.warn(s.Pos, "port-overrides", fmt.Sprintf("%s is lost in %s, whose Makefile sets it anew at %s:%d", s.Name, origin, a.File, a.FirstLine()), fix)
}

// discards returns the port's line that replaces what the statement has set there.
func (p portAnswer) discards(s statement) (realmake.Assignment, bool) {
	words := strings.Fields(s.Value)
	holdsIt := func(a realmake.Assignment) bool {
		return a.Name == s.Name && a.Value != nil && !slices.ContainsFunc(words, func(word string) bool { return !slices.Contains(strings.Fields(*a.Value), word) })
	}
	if len(words) == 0 || !slices.ContainsFunc(p.config, func(a realmake.Assignment) bool { return holdsIt(a) || a.Name == s.Name && s.Operator == ":=" }) {
		return realmake.Assignment{}, false
	}
	for _, a := range p.later {
		_, written, _ := strings.Cut(a.Text, "=")
		if a.Name == s.Name && !a.Appends() && !holdsIt(a) && !slices.Contains(maketext.References(written), s.Name) {
			return a, true
		}
	}
	return realmake.Assignment{}, false
}
