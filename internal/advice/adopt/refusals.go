package adopt

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
)

// This file has the reasons to move nothing at all, which comparing values would not show.

// misread finds text that make reads otherwise than an editor shows it, and than buildflags.conf would.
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

// checkReaders refuses a move after which some make would lose the lines, or gain them.
func (p *planner) checkReaders() error {
	included, _ := p.includedBy(p.conf)
	for _, line := range makeconf.Lines(p.conf + "\n" + included) {
		if line.Variable == "BUILDFLAGS_CONF" && source.Physical(line.Value) != source.Physical(p.Source) {
			return fmt.Errorf("%s has make read %s, not %s; name that file as the source, or remove the line",
				p.MakeConf, line.Value, p.Source)
		}
	}
	if len(p.Outputs) > 0 {
		return fmt.Errorf("%s is made from %s too, and would gain this machine's settings; give that output a source of its own first",
			p.Outputs[0], p.Source)
	}
	for _, builder := range []string{"poudriere.d", "synth"} {
		confs, _ := filepath.Glob(filepath.Join(filepath.Dir(p.Source), builder, "*make.conf"))
		for _, conf := range confs {
			if source.Physical(conf) == source.Physical(p.MakeConf) {
				return fmt.Errorf("%s is a link to %s, and its builds would lose the settings; make it a copy first", conf, p.MakeConf)
			}
		}
	}
	return nil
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

// refuseToExpose keeps the settings of a private make.conf out of a cache that all can read.
func refuseToExpose(conf source.File, cachePath string) error {
	for _, exposure := range source.Exposures([]source.File{conf}, cachePath) {
		if !exposure.Writable {
			return fmt.Errorf(
				"not all users can read %s, but all could read its settings in %s; move the lines by hand, or let all read it",
				conf.Path, cachePath)
		}
	}
	return nil
}
