package presets

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// An evaluation is what make did with a port.
type evaluation struct {
	log    []realmake.Assignment
	values map[string]string // At the end, unexpanded.
	latest map[string]realmake.Assignment
}

func newEvaluation(log []realmake.Assignment) evaluation {
	e := evaluation{log: log, values: map[string]string{}, latest: map[string]realmake.Assignment{}}
	for _, a := range log {
		e.apply(a)
	}
	return e
}

func (e evaluation) apply(a realmake.Assignment) {
	e.latest[a.Name] = a
	if a.Value == nil {
		delete(e.values, a.Name)
	} else {
		e.values[a.Name] = *a.Value
	}
}

var (
	soleReference = lazy.Regexp(`^\$\{([^${}:]+)\}$`)
	absolutePath  = lazy.Regexp(`(?:^|[\s(<])(/[\w/.+@-]+)`)
	testedFile    = lazy.Regexp(`exists\((\$\{\w+\}[\w/.+-]*|/[\w/.+-]+)\)`)
)

// gather finds the group's answers and their variables, and adds their files to inputs.
func (e evaluation) gather(g *group, inputs map[string]bool) {
	g.variables = map[string]string{}
	sofar := newEvaluation(nil) // The log is replayed, since a later line may change what a probe has used.
	for _, a := range e.log {
		sofar.apply(a)
		if a.Value == nil || !g.names().MatchString(a.Name) {
			continue
		}
		origin := sofar.origin(a)
		inputs[a.File] = true
		command := origin.Command()
		if command != "" {
			g.hasProbe = true
		} else if g.separate {
			continue // DragonFly's framework has ARCH and others written in.
		}
		sofar.addProbe(command, g.variables, inputs)
		if g.compiler != nil {
			sofar.addTestedFiles(a.File, inputs)
		}
		if _, stays := e.values[a.Name]; stays { // The framework undefines what would count as yes even if empty.
			g.setAnswer(a.Name, *origin.Value)
		}
	}
}

// origin returns the line that ran the probe for an answer. Mostly that is the answer's own,
// but the framework keeps a compiler's as a reference, such as ${_CCVERSION}.
func (e evaluation) origin(a realmake.Assignment) realmake.Assignment {
	match := soleReference().FindStringSubmatch(maketext.WithLoopWords(*a.Value))
	if match != nil && a.Command() == "" && e.latest[match[1]].Value != nil {
		return e.latest[match[1]]
	}
	return a
}

// addProbe notes a command's variables, and as inputs the files that it names and those that set its variables.
func (e evaluation) addProbe(command string, variables map[string]string, inputs map[string]bool) {
	for _, match := range absolutePath().FindAllStringSubmatch(e.expand(command, variables), -1) {
		if !strings.HasPrefix(match[1], "/dev/") {
			inputs[filepath.Clean(match[1])] = true
		}
	}
	for name := range variables {
		if file := e.latest[name].File; source.StatOf(file).Exists() { // Our own port is no file.
			inputs[file] = true
		}
	}
}

// addTestedFiles finds the other compilers, of which it matters whether they are there.
func (e evaluation) addTestedFiles(makefile string, inputs map[string]bool) {
	text, _ := os.ReadFile(makefile)
	for _, match := range testedFile().FindAllStringSubmatch(string(text), -1) {
		if path := e.expand(match[1], map[string]string{}); filepath.IsAbs(path) {
			inputs[path] = true
		}
	}
}

// expand replaces the references in text, ignoring their modifiers, and notes each variable in used.
func (e evaluation) expand(text string, used map[string]string) string {
	var b strings.Builder
	for _, piece := range maketext.Split(text) {
		if !piece.Expression {
			b.WriteString(piece.Text)
			continue
		}
		name, _ := piece.Variable()
		_, seen := used[name]
		if !seen && name != "" && maketext.IsPlain(name) {
			used[name] = "" // A variable may refer to itself.
			used[name] = e.expand(e.values[name], used)
		}
		b.WriteString(used[name])
	}
	return b.String()
}

// sameAs returns an error if presetting the answers has changed any other variable.
func (e evaluation) sameAs(preset evaluation, answers []answer) error {
	all := maps.Clone(e.values)
	maps.Copy(all, preset.values)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		was, now := e.values[name], preset.values[name]
		isAnswer := slices.ContainsFunc(answers, func(a answer) bool { return a.name == name })
		refersToAnswer := strings.HasPrefix(now, "${") && slices.ContainsFunc(answers, func(a answer) bool { return a.value == was })
		// PORTS_ENV_VARS lists what the framework had to probe, and so is bound to differ.
		if was != now && !isAnswer && !refersToAnswer && name != "PORTS_ENV_VARS" {
			return fmt.Errorf("a port would get %s=%.100q in place of %.200q", name, now, was)
		}
	}
	return nil
}
