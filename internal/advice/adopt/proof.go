package adopt

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/mapdiff"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/internal/service/setup"
	"buildflagsd/translate"
)

// A side is make.conf and the config, before or after the adoption.
type side struct {
	bmake  realmake.Make
	script realmake.Script
	nodes  []translate.Node
}

// prove returns each variable that the adoption changes, with a directory where it does.
func (p *planner) prove(adoption setup.Adoption) (changed map[string]string, directories int, err error) {
	scratch, remove, err := interrupt.TempDir("", "buildflagsd-adopt")
	if err != nil {
		return nil, 0, err
	}
	defer remove()
	// A line that stands in both files was meant to count once.
	once := p.commentingOut(func(line makeconf.Line) bool { return p.moves(line) && p.repeated[line.Number] })
	before, beforeErr := p.side(scratch+"/before", once)
	after, afterErr := p.side(scratch+"/after", adoption)
	if err := errors.Join(beforeErr, afterErr); err != nil {
		return nil, 0, err
	}
	return p.compare(before, after)
}

// compare has make read both sides in each sample directory, and counts the readings that it could compare.
func (p *planner) compare(before, after side) (changed map[string]string, directories int, err error) {
	changed = map[string]string{}
	var unreadable error
	for _, dir := range p.sampleDirectories(after.nodes) {
		for _, preamble := range p.preambles(dir) {
			was, err := before.values(preamble)
			if err != nil {
				unreadable = err // Then no build there can depend on it.
				continue
			}
			now, err := after.values(preamble)
			if err != nil {
				return nil, 0, err
			}
			for _, name := range mapdiff.Keys(was, now) {
				if changed[name] == "" {
					changed[name] = dir
				}
			}
			directories++
		}
	}
	if directories == 0 {
		return nil, 0, unreadable
	}
	return changed, directories, nil
}

// side writes into dir a copy of make.conf as the adoption would leave it.
func (p *planner) side(dir string, adoption setup.Adoption) (side, error) {
	nodes, parseErr := p.configAfter(adoption)
	bmake, findErr := realmake.Find()
	loaderPath := dir + "/buildflags.mk"
	script := realmake.Script{
		Config:   realmake.Text(nodes, translate.ResolveIn("/")),
		Loader:   p.Loader,
		MakeConf: dir + "/make.conf",
	}
	err := errors.Join(
		parseErr,
		findErr,
		os.Mkdir(dir, 0o700),
		os.WriteFile(loaderPath, p.Loader, 0o600),
		os.WriteFile(script.MakeConf, []byte(p.makeConfAfter(adoption, loaderPath)), 0o600))
	return side{bmake: bmake, script: script, nodes: nodes}, err
}

// configAfter parses the user's file, and the source with the adopted lines.
func (p *planner) configAfter(adoption setup.Adoption) ([]translate.Node, error) {
	user := source.Take(p.UserSource).Files
	system := source.Take(p.Source).Files
	if len(system) == 0 || system[0].Path != p.Source { // The adoption would create it.
		system = slices.Insert(system, 0, source.File{Path: p.Source})
	}
	system[0].Data = adoption.Around(system[0].Data)
	return source.ParseValid(append(user, system...))
}

// makeConfAfter returns the text for a copy of make.conf, which still finds the files that stand beside the original.
func (p *planner) makeConfAfter(adoption setup.Adoption, loaderPath string) string {
	edited := setup.Including(adoption.CommentedOut(p.conf), loaderPath)
	searchBesideOriginal := ".MAKEFLAGS: -I " + maketext.Apply(filepath.Dir(p.MakeConf), ":Q") + "\n"
	return searchBesideOriginal + makeconf.Anchored(source.File{Path: p.MakeConf, Data: edited})
}

// values returns every defined variable, expanded and with its white space folded.
func (s side) values(preamble string) (map[string]string, error) {
	s.script.Before = []byte(preamble)
	r, err := s.bmake.Rehearse(s.script)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	call := r.InDirectory(realmake.Place{}, realmake.WithSystemFiles, nil)
	reading, err := call.Read()
	if err != nil {
		return nil, err
	}
	values := reading.Variables
	maps.DeleteFunc(values, func(name, _ string) bool { return name[0] == '.' || strings.HasPrefix(name, "BUILDFLAGS") })
	expandValues(call, values)
	rehearsalDir := filepath.Dir(r.EmptyDir()) // Each run has another.
	for name, value := range values {
		value = strings.ReplaceAll(value, rehearsalDir, "")
		values[name] = strings.Join(strings.Fields(value), " ")
	}
	return values, nil
}

// expandValues has make expand the values in place.
func expandValues(call realmake.Call, values map[string]string) {
	var names, expressions []string
	for name, value := range values {
		if strings.Contains(value, "$") {
			names = append(names, name)
			expressions = append(expressions, "${"+maketext.Literal(name)+":ts }")
		}
	}
	// Some of sys.mk's values expand only in a rule; then the text has to do.
	expanded, _ := call.Expand(expressions...)
	for i, value := range expanded {
		values[names[i]] = value
	}
}
