package lint

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// blankPort stands among the origins for any port, of which nothing is known.
const blankPort = ""

// A portAnswer is what make says of one port under the whole config.
type portAnswer struct {
	options  portmake.Options
	possible []string // The options of any architecture.
	blamed   []blame
	// Config has the config's assignments, and later those of the port's own files.
	config, later []realmake.Assignment
	err           error
}

// askPorts evaluates each port that a line picks out, and a few that stand for those of a wider line.
func (c *checker) askPorts() {
	if c.Dialect != translate.BSD {
		return
	}
	if c.Ports.Dir = c.Tree; c.Builder != NoBuilder {
		c.Ports.MakeConf = os.DevNull
	}
	if err := c.Ports.Check(); err != nil {
		c.Notice("no port was asked: " + err.Error())
		return
	}
	named, asked := map[string]bool{}, map[string]bool{blankPort: true}
	for _, s := range c.statements {
		for _, origin := range c.subjects(s) {
			named[origin], asked[origin] = true, true
		}
		for _, origin := range c.witnesses(s) {
			asked[origin] = true
		}
	}
	c.Ports = c.Ports.Expecting(2*len(asked), c.nodes)
	asker, err := c.under(c.nodes)
	if err != nil {
		c.Notice("no port was asked: " + err.Error())
		return
	}
	defer asker.Close()
	origins, answers := slices.Sorted(maps.Keys(asked)), map[string]portAnswer{}
	for i, answer := range parallel.Map(origins, c.Progress, func(origin string) portAnswer { return c.ask(asker, origin) }) {
		if answers[origins[i]] = answer; answer.err != nil && answer.blamed == nil && named[origins[i]] {
			c.Notice(origins[i] + " was not checked: " + source.Summary(answer.err))
		}
		for _, b := range answer.blamed {
			c.warnOfObjection(origins[i], b)
		}
	}
	for _, s := range c.statements {
		if !c.warned[s.Pos] {
			c.checkTaken(asker, s, answers)
		}
	}
}

// under returns an Asker for some of the config.
func (c *checker) under(nodes []translate.Node) (*portmake.Asker, error) {
	after := ""
	if c.Builder != NoBuilder {
		after = portmake.NoDialogs // A builder has its own.
	}
	return c.Ports.Under(append(c.buildersNodes(), nodes...), after)
}

func portOf(asker *portmake.Asker, origin string) portmake.Port {
	if origin == blankPort {
		return asker.BlankPort()
	}
	return asker.Port(origin)
}

func (c *checker) ask(asker *portmake.Asker, origin string) portAnswer {
	log, err := portOf(asker, origin).Logged(slices.Concat(portmake.ObjectionQuestions, portmake.OptionQuestions, []string{"${_REALLY_ALL_POSSIBLE_OPTIONS}"})...)
	answer := portAnswer{err: err, blamed: c.blame(origin, objectionsOf(log.Values, err))}
	if err != nil {
		return answer
	}
	answer.options = portmake.OptionsIn(log.Values[len(portmake.ObjectionQuestions):])
	answer.possible = append(strings.Fields(log.Values[len(log.Values)-1]), answer.options.All...)
	answer.config = portmake.Between(log.Assignments, portmake.ConfigStart, portmake.ConfigEnd)
	// Only what the port itself does is of interest, and the rest is most of the log.
	isOwn := map[string]bool{}
	for _, a := range portmake.Between(log.Assignments, portmake.MakeConfEnd, "") {
		if _, known := isOwn[a.File]; !known {
			isOwn[a.File] = c.isPortsOwn(a.File)
		}
		if isOwn[a.File] {
			answer.later = append(answer.later, a)
		}
	}
	return answer
}

func (c *checker) isPortsOwn(file string) bool {
	rest, inTree := strings.CutPrefix(source.Physical(file), source.Physical(c.Tree)+"/")
	return inTree && !strings.HasPrefix(rest, "Mk/") && filepath.Base(rest) != "Makefile.local"
}

// witnesses returns, for a line that reaches many ports, a few whose Makefiles suggest that they would object.
func (c *checker) witnesses(s statement) (origins []string) {
	const enough = 3
	if c.subjects(s) != nil || hasExpression(s.within) {
		return nil
	}
	those := func(fits func(portText) bool) []string {
		return slices.DeleteFunc(slices.Clone(c.portsIn(s.within)), func(origin string) bool { return !fits(c.textOf(origin)) })
	}
	switch option, _ := c.optionKnob(s); {
	case ports.IsOptionList(s.Name):
		for _, word := range plainWords(s.Value) {
			bound := those(func(p portText) bool { return slices.Contains(p.boundOptions, word) })
			origins = append(origins, bound[:min(len(bound), enough)]...)
		}
	case option != "" && c.words().usualOptions[option]:
		origins = those(func(p portText) bool { return slices.Contains(p.plainOptions, option) })
		origins = origins[:min(len(origins), enough)]
	case c.reachesEveryPort(s.within) && c.words().framework.Used[s.Name] && !slices.Contains(setBySystem, s.Name):
		// A variable that a fifth of all ports set is theirs, and not the user's.
		if setting := those(func(p portText) bool { return strings.Contains("\n"+p.text, "\n"+s.Name+"=") }); 5*len(setting) >= len(c.portsIn(s.within)) {
			origins = setting[:min(len(setting), enough)]
		}
	}
	return origins
}
