package adopt

import (
	"fmt"
	"path/filepath"
	"slices"

	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
)

// This file finds what the proof cannot see: other readers of make.conf and the source, and the files that make.conf includes.

// checkReaders refuses a move after which some make would lose the lines, or gain them.
func (p *planner) checkReaders() error {
	included, _ := p.includedBy(p.conf)
	for _, line := range makeconf.Lines(p.conf + "\n" + included) {
		if line.Variable == "BUILDFLAGS_CONF" && source.Physical(line.Value) != source.Physical(p.Source) {
			return fmt.Errorf("%s has make read %s, not %s; name that file as the source, or remove the line", p.MakeConf, line.Value, p.Source)
		}
	}
	if len(p.Outputs) > 0 {
		return fmt.Errorf("%s is made from %s too, and would gain this machine's settings; give that output a source of its own first", p.Outputs[0], p.Source)
	}
	for _, builder := range []string{"poudriere.d", "synth"} {
		confs, _ := filepath.Glob(filepath.Join(filepath.Dir(p.Source), builder, "*make.conf"))
		if i := slices.IndexFunc(confs, func(conf string) bool { return source.Physical(conf) == source.Physical(p.MakeConf) }); i >= 0 {
			return fmt.Errorf("%s is a link to %s, and its builds would lose the settings; make it a copy first", confs[i], p.MakeConf)
		}
	}
	return nil
}

// pinAroundIncludes keeps what an included file speaks of, under whatever condition.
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
			if crosses := j < i && i < loader || loader < i && i < j; crosses && other.Variable != "" && (!known || slices.Contains(names, other.Variable)) {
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
