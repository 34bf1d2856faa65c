// Package adopt decides which lines of make.conf can move into the source, and
// has make prove that no value changes.
package adopt

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"buildflagsd/internal/advice/importer"
	"buildflagsd/internal/base/lazy"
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
		} else if len(changed) == 0 {
			return Result{adoption, append(p.notes(), fmt.Sprintf("make gave every variable the same value as before, in %d kinds of directory", directories),
				"other users' own ~/.buildflags.conf were not tried; make reads those before the moved lines")}, nil
		}
		if !p.pinChanged(changed) {
			name := slices.Min(slices.Collect(maps.Keys(changed)))
			return Result{}, fmt.Errorf("nothing was moved, since %s would change in %s; move the lines by hand, with the help of import", name, changed[name])
		}
	}
}

func (p *planner) read() error {
	conf, err := source.Read(p.MakeConf)
	if source.IsMissing(err) {
		return nil
	} else if err != nil {
		return err
	}
	if err := refuseMisreadText(conf); err != nil {
		return err
	}
	for _, exposure := range source.Exposures([]source.File{conf}, p.Cache) {
		if !exposure.Writable {
			return fmt.Errorf("not all users can read %s, but all could read its settings in %s; move the lines by hand, or let all read it", conf.Path, p.Cache)
		}
	}
	p.conf, p.lines = conf.Data, makeconf.Lines(conf.Data)
	snapshot := source.Take(p.Source)
	if len(snapshot.Files) > 0 && strings.Contains(snapshot.Files[0].Data, "\x00") {
		return fmt.Errorf("%s: lines cannot be added to UTF-16; save it as UTF-8 first", snapshot.Files[0].Path)
	}
	nodes, err := source.ParseValid(snapshot.Files)
	for _, repeat := range importer.Repeats(p.lines, nodes) {
		p.repeated[repeat.Line.Number] = p.repeated[repeat.Line.Number] || repeat.Exact
	}
	return errors.Join(snapshot.Err, err)
}

// misread finds what make takes otherwise than an editor shows it, and than buildflags.conf would.
// A CR at a line's end is none of these: make drops it as white space.
var misread = []struct {
	pattern func() *regexp.Regexp
	what    string
}{
	{lazy.Regexp(`\x00`), "make cannot read UTF-16"},
	{lazy.Regexp(`^\x{feff}`), "make takes the byte-order mark for a part of the line"},
	{lazy.Regexp(`\\\r+$`), "make does not continue a line that ends in a backslash and CRLF"},
	{lazy.Regexp(`\r[^\r]`), "make does not end a line at a CR alone"},
}

func refuseMisreadText(conf source.File) error {
	for i, line := range strings.Split(conf.Data, "\n") {
		for _, m := range misread {
			if m.pattern().MatchString(line) {
				return fmt.Errorf("%s:%d: %s; save the file as plain text with Unix line ends first", conf.Path, i+1, m.what)
			}
		}
	}
	return nil
}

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

// pinWhatIsNeeded keeps each variable that a line which stays speaks of.
func (p *planner) pinWhatIsNeeded() {
	for before := -1; before < len(p.pinned); {
		before = len(p.pinned)
		for _, line := range makeconf.Select(p.lines, func(line makeconf.Line) bool { return !p.moves(line) }) {
			if line.Kind == makeconf.Command {
				continue // It is expanded when all is set.
			}
			for _, name := range word().FindAllString(line.Code, -1) {
				if p.pinned[name] == "" {
					p.pinned[name] = fmt.Sprintf("line %d stays, and needs %s", line.Number, name)
				}
			}
		}
	}
}

// pinChanged reports whether that keeps a further line in make.conf.
func (p *planner) pinChanged(changed map[string]string) (progress bool) {
	for _, line := range p.lines {
		if dir, differs := changed[line.Variable]; differs && p.moves(line) {
			p.pinned[line.Variable], progress = fmt.Sprintf("%s would change in %s", line.Variable, dir), true
		}
	}
	return progress
}

func (p *planner) adoption() (setup.Adoption, error) {
	adoption := p.commentingOut(p.moves)
	include := slices.IndexFunc(p.lines, makeconf.Line.IncludesLoader)
	convert := func(afterInclude bool) (string, error) {
		text, err := importer.Convert(p.MakeConf, p.conf, makeconf.Select(p.lines, func(line makeconf.Line) bool {
			isAfter := include >= 0 && line.Number > p.lines[include].Number
			return p.moves(line) && !p.repeated[line.Number] && isAfter == afterInclude
		}))
		return string(text), err
	}
	var beforeErr, afterErr error
	adoption.Before, beforeErr = convert(false)
	adoption.After, afterErr = convert(true)
	return adoption, errors.Join(beforeErr, afterErr)
}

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
		place := fmt.Sprintf("%s:%d", p.MakeConf, line.Number)
		switch {
		case !slices.Contains([]makeconf.Kind{makeconf.Setting, makeconf.Directive, makeconf.Rule}, line.Kind):
		case !p.moves(line):
			notes = append(notes, place+" stays: "+p.whyItStays(line))
		case p.repeated[line.Number]:
			notes = append(notes, place+" is in the source already, and counts once from now on: "+line.Dotted())
		}
	}
	return notes
}
