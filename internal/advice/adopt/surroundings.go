package adopt

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/advice/importer"
	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/source"
)

// This file finds what the proof cannot see: other readers of make.conf and the source, and the files that make.conf includes.

var (
	include       = lazy.Regexp(`(?m)^\.\s*[sd-]?include\s*"([^"]*)"`)
	sourceSetting = lazy.Regexp(`(?m)^\s*BUILDFLAGS_CONF\s*[?:]?=\s*([^\s#]+)`)
)

// checkReaders refuses a move after which some make would lose the lines, or gain them.
func (p *planner) checkReaders() error {
	included, _ := includedBy(p.conf, p.MakeConf, map[string]bool{})
	for _, match := range sourceSetting().FindAllStringSubmatch(p.conf+"\n"+included, -1) {
		if source.Physical(match[1]) != source.Physical(p.Source) {
			return fmt.Errorf("%s has make read %s, not %s; name that file as the source, or remove the line", p.MakeConf, match[1], p.Source)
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
	loader := slices.IndexFunc(p.lines, importer.Line.IncludesLoader)
	if loader < 0 {
		loader = len(p.lines)
	}
	for i, line := range p.lines {
		if line.Kind != importer.Directive {
			continue
		}
		text, known := includedBy(line.Code, p.MakeConf, map[string]bool{})
		names := word().FindAllString(text, -1)
		for j, other := range p.lines {
			if crosses := j < i && i < loader || loader < i && i < j; crosses && other.Variable != "" && (!known || slices.Contains(names, other.Variable)) {
				p.pinned[other.Variable] = fmt.Sprintf("the file that line %d includes may use %s", line.Number, other.Variable)
			}
		}
	}
}

// includedBy returns the text of all that a makefile's text includes, and whether each file could be named.
func includedBy(text, path string, seen map[string]bool) (included string, known bool) {
	known = true
	for _, match := range include().FindAllStringSubmatch(text, -1) {
		file := strings.TrimPrefix(match[1], "${.PARSEDIR}/")
		if !filepath.IsAbs(file) {
			file = filepath.Join(filepath.Dir(path), file)
		}
		if maketext.HasExpression(file) {
			known = false
		} else if !seen[file] && filepath.Base(file) != "buildflags.mk" {
			seen[file] = true
			data, _ := os.ReadFile(file)
			deeper, deeperKnown := includedBy(string(data), file, seen)
			included, known = included+string(data)+"\n"+deeper, known && deeperKnown
		}
	}
	return included, known
}
