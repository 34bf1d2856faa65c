// Package adopt decides which lines of make.conf can move into the source, and
// has make prove that no value changes.
package adopt

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"buildflagsd/internal/advice/importer"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
	"buildflagsd/internal/service/setup"
)

// A Request names the files of an adoption.
type Request struct {
	MakeConf, Source, UserSource, Cache string
	Tree                                string
	Loader                              []byte   // A buildflags.mk.
	Outputs                             []string // Those that are made from Source.
}

// A Result is a proven adoption.
type Result struct {
	setup.Adoption
	// Notes say why lines stay, and what was proven.
	Notes []string
}

type planner struct {
	Request
	conf     string
	lines    []makeconf.Line
	repeated map[int]bool      // The lines that the source has already.
	pinned   map[string]string // The variables that stay, and why.
}

// Plan changes no file. Make reads make.conf, and so runs the commands in it.
//
// It tries to move all that it can. A variable whose value that would change is pinned, which keeps
// its lines in make.conf, and the rest is tried again.
func Plan(request Request) (Result, error) {
	p := &planner{Request: request, repeated: map[int]bool{}, pinned: map[string]string{}}
	if err := p.read(); err != nil {
		return Result{}, err
	}
	p.pinAroundIncludes()
	for {
		p.pinWhatIsNeeded()
		adoption, err := p.adoption()
		if err != nil || len(adoption.Lines) == 0 {
			return Result{Notes: p.notes()}, err
		}
		if err := p.checkReaders(); err != nil {
			return Result{}, fmt.Errorf("nothing was moved, since %w", err)
		}
		changed, directories, err := p.prove(adoption)
		if err != nil {
			return Result{}, fmt.Errorf("nothing was moved, since make could not prove it safe: %w", err)
		}
		if len(changed) == 0 {
			notes := append(p.notes(),
				fmt.Sprintf("make gave every variable the same value as before, in %d kinds of directory", directories),
				"other users' own ~/.buildflags.conf were not tried; make reads those before the moved lines")
			return Result{Adoption: adoption, Notes: notes}, nil
		}
		if !p.pinChanged(changed) {
			name := slices.Min(slices.Collect(maps.Keys(changed)))
			return Result{}, fmt.Errorf(
				"nothing was moved, since %s would change in %s; move the lines by hand, with the help of import",
				name, changed[name])
		}
	}
}

func (p *planner) read() error {
	conf, err := source.Read(p.MakeConf)
	if source.IsMissing(err) {
		return nil
	}
	if err != nil {
		return err
	}
	if err := refuseMisreadText(conf); err != nil {
		return err
	}
	if err := refuseToExpose(conf, p.Cache); err != nil {
		return err
	}
	p.conf = conf.Data
	p.lines = makeconf.Lines(conf.Data)
	return p.findRepeats()
}

// findRepeats notes the lines of make.conf that the source has already.
func (p *planner) findRepeats() error {
	snapshot := source.Take(p.Source)
	if len(snapshot.Files) > 0 && strings.Contains(snapshot.Files[0].Data, "\x00") {
		return fmt.Errorf("%s: lines cannot be added to UTF-16; save it as UTF-8 first", snapshot.Files[0].Path)
	}
	nodes, err := source.ParseValid(snapshot.Files)
	for _, repeat := range importer.Repeats(p.lines, nodes) {
		if repeat.Exact {
			p.repeated[repeat.Line.Number] = true
		}
	}
	return errors.Join(snapshot.Err, err)
}

// adoption moves every line that is free to. Each keeps its side of the include of buildflags.mk.
func (p *planner) adoption() (setup.Adoption, error) {
	include := slices.IndexFunc(p.lines, makeconf.Line.IncludesLoader)
	isAfter := func(line makeconf.Line) bool { return include >= 0 && line.Number > p.lines[include].Number }
	before, beforeErr := p.importMoving(func(line makeconf.Line) bool { return !isAfter(line) })
	after, afterErr := p.importMoving(isAfter)

	adoption := p.commentingOut(p.moves)
	adoption.Before = before
	adoption.After = after
	return adoption, errors.Join(beforeErr, afterErr)
}

// importMoving converts those of the picked lines that move, and that the source does not have yet.
func (p *planner) importMoving(pick func(makeconf.Line) bool) (string, error) {
	lines := makeconf.Select(p.lines, func(line makeconf.Line) bool {
		return pick(line) && p.moves(line) && !p.repeated[line.Number]
	})
	text, err := importer.Convert(p.MakeConf, p.conf, lines)
	return string(text), err
}

// commentingOut returns an adoption that takes lines out of make.conf, and adds nothing to the source.
func (p *planner) commentingOut(gone func(makeconf.Line) bool) setup.Adoption {
	adoption := setup.Adoption{MakeConf: p.MakeConf, Source: p.Source}
	for _, line := range makeconf.Spare(p.lines, gone) {
		for number := line.Number; number <= line.Last(); number++ {
			adoption.Lines = append(adoption.Lines, number)
		}
	}
	return adoption
}

func (p *planner) notes() []string {
	var notes []string
	for _, line := range p.lines {
		if line.Kind != makeconf.Setting && line.Kind != makeconf.Directive && line.Kind != makeconf.Rule {
			continue
		}
		place := fmt.Sprintf("%s:%d", p.MakeConf, line.Number)
		switch {
		case !p.moves(line):
			notes = append(notes, place+" stays: "+p.whyItStays(line))
		case p.repeated[line.Number]:
			notes = append(notes, place+" is in the source already, and counts once from now on: "+line.Dotted())
		}
	}
	return notes
}
