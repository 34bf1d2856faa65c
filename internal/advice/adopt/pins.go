package adopt

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/advice/importer"
	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
)

// This file decides which lines stay in make.conf. To pin a variable is to keep all of its lines there.

var (
	belongsInMakeConf = lazy.Regexp(`^(WRKDIRPREFIX$|MAKEOBJDIR|\.)`)
	word              = lazy.Regexp(`[\w.]+`)
)

// whyItStays returns "" for a statement that moves.
func (p *planner) whyItStays(line makeconf.Line) string {
	switch {
	case line.Kind == makeconf.Rule || line.Kind == makeconf.Command:
		return "buildflags.conf holds no rules"
	case line.Kind == makeconf.Loader:
		return "make needs it to find the config"
	case line.Kind == makeconf.Directive:
		return "it does more than set a variable"
	case belongsInMakeConf().MatchString(line.Variable):
		return line.Variable + " must be the same in every make, with buildflagsd or without"
	case !importer.CanMove(line) || strings.Contains(line.Code, ".PARSE"):
		return "buildflags.conf cannot say the same"
	}
	return p.pinned[line.Variable]
}

func (p *planner) moves(line makeconf.Line) bool { return p.whyItStays(line) == "" }

// pinWhatIsNeeded pins each variable that a staying line speaks of. More lines then stay, which may need more in turn.
func (p *planner) pinWhatIsNeeded() {
	stays := func(line makeconf.Line) bool { return !p.moves(line) }
	for {
		before := len(p.pinned)
		for _, line := range makeconf.Select(p.lines, stays) {
			if line.Kind != makeconf.Command { // A rule's command is expanded only when all is set.
				p.pinNamesIn(line)
			}
		}
		if len(p.pinned) == before {
			return
		}
	}
}

func (p *planner) pinNamesIn(line makeconf.Line) {
	for _, name := range word().FindAllString(line.Code, -1) {
		if p.pinned[name] == "" {
			p.pinned[name] = fmt.Sprintf("line %d stays, and needs %s", line.Number, name)
		}
	}
}

// pinChanged pins the variables that failed the proof, and reports whether that keeps a further line in make.conf.
func (p *planner) pinChanged(changed map[string]string) (progress bool) {
	for _, line := range p.lines {
		dir, differs := changed[line.Variable]
		if differs && p.moves(line) {
			p.pinned[line.Variable] = fmt.Sprintf("if it moved, the value of %s would change in %s", line.Variable, dir)
			progress = true
		}
	}
	return progress
}

// pinAroundIncludes keeps a setting from moving past an include whose file may use it, under whatever condition.
// The proof cannot see that, since it tries only some directories.
func (p *planner) pinAroundIncludes() {
	loader := slices.IndexFunc(p.lines, makeconf.Line.IncludesLoader)
	if loader < 0 {
		loader = len(p.lines)
	}
	for i, line := range p.lines {
		if line.Kind != makeconf.Directive {
			continue
		}
		text, known := p.includedBy(line.Code)
		names := word().FindAllString(text, -1)
		for j, other := range p.lines {
			// A line that moves is read at the place of the loader.
			passesInclude := j < i && i < loader || loader < i && i < j
			if !passesInclude || other.Variable == "" {
				continue
			}
			if !known || slices.Contains(names, other.Variable) {
				p.pinned[other.Variable] = fmt.Sprintf("the file that line %d includes may use %s", line.Number, other.Variable)
			}
		}
	}
}

// includedBy returns the text of all that some of make.conf's text includes, and whether each file could be named and read.
func (p *planner) includedBy(text string) (all string, known bool) {
	included, err := makeconf.Follow("", source.File{Path: p.MakeConf, Data: text})
	for _, file := range included.Files {
		all += file.Data + "\n"
	}
	return all, err == nil && included.Unknown == nil
}
