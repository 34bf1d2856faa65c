package adopt

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/advice/importer"
	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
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
	changed = map[string]string{}
	var unreadable error
	for _, dir := range p.witnesses(after.nodes) {
		for _, preamble := range p.circumstances(dir) {
			was, err := before.values(preamble)
			if err != nil {
				unreadable = err // Then no build there can depend on it.
				continue
			}
			now, err := after.values(preamble)
			if err != nil {
				return nil, 0, err
			}
			for _, name := range slices.AppendSeq(slices.Collect(maps.Keys(was)), maps.Keys(now)) {
				if was[name] != now[name] && changed[name] == "" {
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

func (p *planner) side(dir string, adoption setup.Adoption) (side, error) {
	own, system := source.Take(p.UserSource).Files, source.Take(p.Source).Files
	if len(system) == 0 || system[0].Path != p.Source {
		system = slices.Insert(system, 0, source.File{Path: p.Source})
	}
	system[0].Data = adoption.Around(system[0].Data)
	nodes, parseErr := source.ParseValid(append(own, system...))
	bmake, findErr := realmake.Find()

	// The copy must find the files that stand beside the original.
	home := filepath.Dir(p.MakeConf)
	conf := makeconf.Anchored(source.File{Path: p.MakeConf, Data: setup.Including(adoption.CommentedOut(p.conf), dir+"/buildflags.mk")})
	conf = ".MAKEFLAGS: -I " + maketext.Apply(home, ":Q") + "\n" + conf
	script := realmake.Script{Config: realmake.Text(nodes, translate.ResolveIn("/")), Loader: p.Loader, MakeConf: dir + "/make.conf"}
	return side{bmake: bmake, script: script, nodes: nodes}, errors.Join(parseErr, findErr, os.Mkdir(dir, 0o700),
		os.WriteFile(dir+"/buildflags.mk", p.Loader, 0o600), os.WriteFile(script.MakeConf, []byte(conf), 0o600))
}

// values returns every defined variable, expanded and with its white space folded, behind an "=".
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
	var names, expressions []string
	for name, value := range values {
		if strings.Contains(value, "$") {
			names, expressions = append(names, name), append(expressions, "${"+maketext.Literal(name)+":ts }")
		}
	}
	// Some of sys.mk's values expand only in a rule; then the text has to do.
	expanded, _ := call.Expand(expressions...)
	for i, value := range expanded {
		values[names[i]] = value
	}
	for name, value := range values {
		values[name] = "=" + strings.Join(strings.Fields(strings.ReplaceAll(value, filepath.Dir(r.EmptyDir()), "")), " ")
	}
	return values, nil
}

// witnesses returns a directory for each pattern that has a say in a variable of make.conf. They need not exist.
func (p *planner) witnesses(config []translate.Node) []string {
	text, _ := importer.Convert(p.MakeConf, p.conf, p.lines) // What it refuses is no location.
	original, _ := translate.Parse("", string(text))
	dirs := map[string]bool{"/nowhere": true, "/usr/src": true, p.Tree + "/category/port": true}
	for node, within := range translate.Walk(append(original, config...)) {
		a, ok := node.(*translate.Assign)
		if !ok || !slices.ContainsFunc(p.lines, func(line makeconf.Line) bool { return line.Variable == a.Name }) {
			continue
		}
		for _, branch := range within {
			for _, pattern := range patternsOf(branch) {
				if glob, err := maketext.ParseGlob(pattern); err == nil {
					dirs[glob.Example(p.Tree)], dirs[glob.Example("/elsewhere")] = true, true
				}
			}
		}
	}
	return slices.Sorted(maps.Keys(dirs))
}

var (
	directoryFilter = lazy.Regexp(`\.CURDIR:[MN]([^:})]+)`)
	testedName      = lazy.Regexp(`(?:defined\(|\.\s*(?:el)?ifn?def\s+)(\w+)`)
)

func patternsOf(branch *translate.Branch) []string {
	var patterns []string
	for _, pattern := range slices.Concat(branch.Location...) {
		patterns = append(patterns, pattern.Text)
	}
	for _, match := range directoryFilter().FindAllStringSubmatch(branch.String(), -1) {
		patterns = append(patterns, match[1])
	}
	return patterns
}

// circumstances returns make text that puts make into dir: as it is, and with all that make.conf asks for defined.
func (p *planner) circumstances(dir string) []string {
	plain := ".CURDIR:=" + maketext.Literal(dir) + "\n"
	if strings.Contains(p.conf, "PKGPATH") {
		plain += "PKGPATH=${.CURDIR:H:T}/${.CURDIR:T}\n"
	}
	defining := plain
	for _, match := range testedName().FindAllStringSubmatch(p.conf, -1) {
		defining += match[1] + "?=yes\n"
	}
	return slices.Compact([]string{plain, defining})
}
