package lint

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/base/spelling"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// A portAnswer is what make says of one port.
type portAnswer struct {
	options       []string // Of any architecture or flavor, as far as it shows.
	config, later []realmake.Assignment
	err           error
}

// askPorts evaluates each port that a block or a variable picks out.
func (c *checker) askPorts() {
	asked := map[string]bool{}
	for _, s := range c.statements {
		for _, origin := range c.subjects(s) {
			asked[origin] = true
		}
	}
	tree := c.Ports
	if c.Builder != NoBuilder {
		tree.MakeConf = os.DevNull
	}
	if c.Dialect != translate.BSD {
		return
	} else if err := tree.Check(); err != nil {
		c.Notice("no port was asked: " + err.Error())
		return
	}
	asker, err := tree.Expecting(2*len(asked), c.nodes).Under(c.nodesForMake(), "")
	if err != nil {
		c.Notice("no port was asked: " + err.Error())
		return
	}
	defer asker.Close()
	origins, answers := slices.Sorted(maps.Keys(asked)), map[string]portAnswer{}
	for i, answer := range parallel.Map(origins, c.Progress, func(origin string) portAnswer { return c.ask(asker.Port(origin), origin) }) {
		if answers[origins[i]] = answer; answer.err != nil {
			c.Notice(origins[i] + " was not checked: " + source.Summary(answer.err))
		}
	}
	for _, s := range c.statements {
		subjects := c.subjects(s)
		if len(subjects) > 0 && !c.warned[s.Pos] && !slices.ContainsFunc(subjects, func(origin string) bool { return answers[origin].err != nil }) {
			c.checkWithPorts(s, subjects, answers)
		}
	}
}

func (c *checker) ask(port portmake.Port, origin string) portAnswer {
	logged, err := port.Logged("${COMPLETE_OPTIONS_LIST} ${_REALLY_ALL_POSSIBLE_OPTIONS}")
	log, lists := logged.Assignments, logged.Values
	return portAnswer{
		options: append(strings.Fields(strings.Join(lists, " ")), c.textOf(origin).options...), err: err,
		config: portmake.Between(log, portmake.ConfigStart, portmake.ConfigEnd),
		// Only what the port itself does is of interest, and the rest is most of the log.
		later: slices.DeleteFunc(portmake.Between(log, portmake.MakeConfEnd, ""), func(a realmake.Assignment) bool { return !c.isPortsOwn(a.File) }),
	}
}

func (c *checker) isPortsOwn(file string) bool {
	rest, inTree := strings.CutPrefix(source.Physical(file), source.Physical(c.Tree)+"/")
	return inTree && !strings.HasPrefix(rest, "Mk/") && filepath.Base(rest) != "Makefile.local"
}

func (c *checker) checkWithPorts(s statement, subjects []string, answers map[string]portAnswer) {
	var options []string
	for _, origin := range subjects {
		options = append(options, answers[origin].options...)
	}
	if ports.IsOptionList(s.Name) {
		for _, word := range plainWords(s.Value) {
			// DOCS for a whole family of ports is a policy, whoever has it today.
			isPolicy := ports.OptionsOwner(s.Name) == "" && c.words().usualOptions[word] && c.admits(s.within, c.portsRoot()+"/"+subjects[0]+"-new")
			if !slices.Contains(options, word) && !isPolicy {
				c.warnOfOption(s, subjects, word, optionFix(word, options))
			}
		}
		return
	}
	if option, list := c.optionKnob(s); slices.Contains(options, option) && !c.anyNames(subjects, s.Name) {
		c.warnOfKnob(s, option, list)
		return
	}
	for _, origin := range subjects {
		if a, found := answers[origin].discards(s); found {
			c.warn(s.Pos, "port-overrides", fmt.Sprintf("%s is lost in %s, whose Makefile sets it anew at %s:%d", s.Name, origin, a.File, a.FirstLine()),
				"put the line into "+filepath.Join(c.Tree, origin, "Makefile.local")+", which is read after the Makefile")
			return
		}
	}
}

func optionFix(word string, options []string) string {
	if nearest, distance := spelling.Nearest(word, slices.Values(options)); nearest != "" && distance <= max(1, len(word)/4) {
		return "write " + nearest
	}
	return "remove it; make showconfig in the port lists its options"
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
