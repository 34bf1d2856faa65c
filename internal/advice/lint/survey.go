package lint

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// blankPort stands among the origins for a port with nothing in it, and so for all.
const blankPort = ""

// A survey is what the ports say under the whole config.
type survey struct {
	// installed has the origins, with their flavors, that pkg has.
	installed []string
	answers   map[string]portAnswer
	// samples has the ports that stand for the many of a wide line.
	samples map[*translate.Assign][]string
}

// A portAnswer is what make says of one flavor of one port.
type portAnswer struct {
	options  portmake.Options
	possible []string // The options of any architecture.
	blamed   []blame
	// For a traced port, config has the config's assignments, and later those of the port's own files.
	config, later []realmake.Assignment
	err           error
}

// askPorts evaluates each port that a line picks out. For the lines that reach many, it takes those that are installed.
// It returns nil if it can ask none.
func (c *checker) askPorts() *survey {
	if c.Dialect != translate.BSD {
		return nil
	}
	if err := c.Ports.Check(); err != nil {
		c.Notice("no port was asked: " + err.Error())
		return nil
	}
	s := &survey{installed: c.installedOrigins(), answers: map[string]portAnswer{}, samples: map[*translate.Assign][]string{}}
	isNamed, isTraced := c.choosePorts(s)
	origins := slices.Sorted(maps.Keys(isTraced))
	c.Ports = c.Ports.Expecting(2*len(origins), c.nodes)
	asker, err := c.under(c.nodes)
	if err != nil {
		c.Notice("no port was asked: " + err.Error())
		return nil
	}
	defer asker.Close()

	// What the blank port objects to, every port does. It is said once.
	blank := c.ask(asker, blankPort, false, nil)
	s.answers[blankPort] = blank
	answers := parallel.Map(origins, c.Progress, func(origin string) portAnswer {
		return c.ask(asker, origin, isTraced[origin], blank.blamed)
	})
	for i, answer := range answers {
		s.answers[origins[i]] = answer
		if answer.err != nil && answer.blamed == nil && isNamed[origins[i]] {
			c.Notice(origins[i] + " was not checked: " + source.Summary(answer.err))
		}
	}
	return s
}

// installedOrigins returns none for a builder, whose ports are not this machine's packages.
func (c *checker) installedOrigins() (origins []string) {
	if c.Builder != NoBuilder {
		return nil
	}
	if c.Installed == nil {
		inventory, err := installed.List(c.Ports.Tree)
		if err != nil {
			c.Notice("the installed ports were not asked: " + err.Error())
		}
		c.Installed = &inventory
	}
	for _, port := range c.Installed.Ports {
		origins = append(origins, port.Origin)
	}
	return origins
}

// choosePorts returns the origins to ask as the keys of isTraced. Tracing costs several makes' time,
// and is for a port that may throw a setting away. A failure is worth a word only for those in isNamed.
func (c *checker) choosePorts(s *survey) (isNamed, isTraced map[string]bool) {
	isNamed, isTraced = map[string]bool{}, map[string]bool{}
	add := func(origins []string, needsTrace bool) {
		for _, origin := range origins {
			isTraced[origin] = isTraced[origin] || needsTrace
		}
	}
	wideLines := 0
	for _, line := range c.statements {
		var origins []string
		if !c.isToCheck(line.Pos) {
			continue
		} else if subjects := c.subjects(line); subjects != nil {
			origins = s.inTheirFlavors(subjects)
			add(origins, !ports.IsOptionList(line.Name))
		} else if c.OnlyLines != nil {
			add(c.whoseDialogNames(line, s.installedAmong(c.portsIn(line.within))), false)
		} else if ports.Addressee(line.Name) == "" && len(c.portsIn(line.within)) > 0 {
			wideLines++
			origins = s.installedAmong(c.portsIn(line.within))
			add(origins, false)
			s.samples[line.Assign] = c.sample(line, origins, s.installed == nil)
			add(s.samples[line.Assign], !ports.IsOptionList(line.Name))
		}
		for _, origin := range origins {
			isNamed[origin] = true
		}
	}
	if wideLines > 0 && s.installed == nil {
		c.Notice("no installed package is known, so for the lines that reach many ports only a sample was asked")
	}
	return isNamed, isTraced
}

// whoseDialogNames returns those of the ports that have a saved dialog with one of a line's options.
func (c *checker) whoseDialogNames(line statement, origins []string) (found []string) {
	if !ports.IsOptionList(line.Name) {
		return nil
	}
	hasOne := map[string]bool{}
	for _, dialog := range c.Dialogs {
		for _, option := range plainWords(line.Value) {
			if strings.Contains(dialog.Data, "="+option+"\n") {
				hasOne[buildsettings.DialogName(dialog.Path)] = true
			}
		}
	}
	for _, origin := range origins {
		if hasOne[ports.OptionsName(origin)] {
			found = append(found, origin)
		}
	}
	return found
}

// installedAmong returns the installed flavors of some ports, which must be sorted.
func (s *survey) installedAmong(origins []string) []string {
	return slices.DeleteFunc(slices.Clone(s.installed), func(origin string) bool {
		_, found := slices.BinarySearch(origins, ports.WithoutFlavor(origin))
		return !found
	})
}

// inTheirFlavors returns each port in the flavors that are installed, or else as it is.
func (s *survey) inTheirFlavors(origins []string) (flavored []string) {
	for _, origin := range origins {
		if installed := s.installedAmong([]string{origin}); len(installed) > 0 {
			flavored = append(flavored, installed...)
		} else {
			flavored = append(flavored, origin)
		}
	}
	return flavored
}

// sample returns a few ports whose makefiles suggest that they would object to a wide line, or throw it away.
func (c *checker) sample(s statement, installed []string, nothingIsInstalled bool) (origins []string) {
	if c.isUndecided(s.within) {
		return nil
	}
	candidates := installed
	if nothingIsInstalled {
		candidates = c.portsIn(s.within)
	}
	option, _ := c.optionKnob(s)
	switch {
	case ports.IsOptionList(s.Name) && nothingIsInstalled:
		for _, word := range plainWords(s.Value) {
			isBound := func(p portText) bool { return slices.Contains(p.boundOptions, word) }
			origins = append(origins, c.firstFewThat(candidates, isBound)...)
		}
	case c.words().usualOptions[option] && nothingIsInstalled:
		origins = c.firstFewThat(candidates, func(p portText) bool { return slices.Contains(p.plainOptions, option) })
	case c.reachesEveryPort(s.within) && c.words().framework.Used[s.Name] && !slices.Contains(setBySystem, s.Name):
		// A variable that a fifth of all ports set is theirs, and not the user's.
		candidates = spread(candidates, 200)
		setting := c.portsThat(candidates, func(p portText) bool { return strings.Contains("\n"+p.text, "\n"+s.Name+"=") })
		if 5*len(setting) >= len(candidates) {
			origins = firstFew(setting)
		}
	}
	return origins
}

// spread returns about that many of the origins, from all over the tree.
func spread(origins []string, count int) (some []string) {
	for i := 0; i < len(origins); i += max(1, len(origins)/count) {
		some = append(some, origins[i])
	}
	return some
}

// under returns an Asker for some of the config.
func (c *checker) under(nodes []translate.Node) (*portmake.Asker, error) {
	after := ""
	if c.Builder != NoBuilder {
		// A builder has dialogs of its own, and its ports are only said to be where it has them.
		after = portmake.NoDialogs + "PORTSDIR=" + maketext.Literal(c.Tree) + "\n"
	}
	return c.Ports.Under(c.afterBuilder(nodes), after)
}

func portOf(asker *portmake.Asker, origin string) portmake.Port {
	if origin == blankPort {
		return asker.BlankPort()
	}
	return asker.Port(origin)
}

var portQuestions = slices.Concat([]string{"${_REALLY_ALL_POSSIBLE_OPTIONS}", "${FLAVORS}"}, portmake.ObjectionQuestions, portmake.OptionQuestions)

func (c *checker) ask(asker *portmake.Asker, origin string, trace bool, common []blame) portAnswer {
	var log realmake.Log
	var err error
	if trace {
		log, err = portOf(asker, origin).Logged(portQuestions...)
	} else {
		log.Values, err = portOf(asker, origin).Expand(portQuestions...)
	}
	if err != nil {
		return portAnswer{err: err, blamed: c.blame(origin, objectionsOf(nil, err), common)}
	}
	possible, flavors, objections := log.Values[0], strings.Fields(log.Values[1]), log.Values[2:]
	options := objections[len(portmake.ObjectionQuestions):]
	if flavor := ports.Flavor(origin); flavor != "" && !slices.Contains(flavors, flavor) {
		// After python=3.11 an installed py39 gives way to the flavor that the settings choose.
		return c.ask(asker, ports.WithoutFlavor(origin), trace, common)
	}
	answer := portAnswer{
		options: portmake.OptionsIn(options),
		blamed:  c.blame(origin, objectionsOf(objections, nil), common),
		config:  portmake.Between(log.Assignments, portmake.ConfigStart, portmake.ConfigEnd),
		later:   c.inPortsOwnFiles(portmake.Between(log.Assignments, portmake.MakeConfEnd, "")),
	}
	answer.possible = append(strings.Fields(possible), answer.options.All...)
	return answer
}

// inPortsOwnFiles leaves out the framework's assignments, which are most of the log.
func (c *checker) inPortsOwnFiles(assignments []realmake.Assignment) (own []realmake.Assignment) {
	physical := ports.Tree{Dir: source.Physical(c.Tree)}
	for _, overlay := range c.Ports.Overlays {
		physical.Overlays = append(physical.Overlays, source.Physical(overlay))
	}
	isOwn := map[string]bool{}
	for _, a := range assignments {
		if _, known := isOwn[a.File]; !known {
			rest := physical.Relative(source.Physical(a.File))
			isOwn[a.File] = !filepath.IsAbs(rest) && !strings.HasPrefix(rest, "Mk/") && filepath.Base(rest) != "Makefile.local"
		}
		if isOwn[a.File] {
			own = append(own, a)
		}
	}
	return own
}

// askedSubjects returns the few ports that a statement is about, as they were asked. It returns none if one has failed.
func (c *checker) askedSubjects(s statement) []string {
	if !c.isToCheck(s.Pos) {
		return nil
	}
	origins := c.survey().inTheirFlavors(c.subjects(s))
	if slices.ContainsFunc(origins, func(origin string) bool { return c.survey().answers[origin].err != nil }) {
		return nil
	}
	return origins
}

// remarks are the codes that leave a line's meaning as it was meant. What a port says of such a line is still news.
var remarks = []string{
	"in-make-conf", "unknown-option", "overridden", "conflict", "forced-flavor",
	"port-refuses", "port-warns", "not-taken",
}

// isExplained reports whether an earlier rule has found the cause of whatever a port may say of a line.
func (c *checker) isExplained(pos translate.Pos) bool {
	return slices.ContainsFunc(c.warned[pos], func(code string) bool { return !slices.Contains(remarks, code) })
}
