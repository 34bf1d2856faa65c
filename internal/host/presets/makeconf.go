package presets

import (
	"fmt"
	"os"
	"slices"

	"buildflagsd/internal/host/makeconf"
)

// readMakeConf finds what make cannot tell for itself when it takes the presets.
func (s *Set) readMakeConf() {
	text, _ := os.ReadFile(s.makeConf)
	lines := makeconf.Lines(string(text))
	after, found := makeconf.AfterLoader(lines)
	s.loaderIsLast = found && !slices.ContainsFunc(after, func(line makeconf.Line) bool {
		word, _ := line.Directive()
		return line.Kind != makeconf.Comment && word != "endif"
	})
	// Such a system is led to the presets by PORTSDIR itself.
	if !systemHasPointer() && slices.ContainsFunc(after, func(line makeconf.Line) bool { return line.Variable == "PORTSDIR" }) {
		s.leaveOut("all", fmt.Errorf("%s sets PORTSDIR after it includes buildflags.mk; move that line up", s.makeConf))
		s.groups = nil
	}
	setsPath := slices.ContainsFunc(lines, func(line makeconf.Line) bool { return line.Variable == "PATH" })
	s.groups = slices.DeleteFunc(s.groups, func(g *group) bool {
		hidesPath := g.compiler != nil && setsPath
		if hidesPath {
			s.leaveOut(g.label, fmt.Errorf("%s sets PATH, so make cannot tell which compiler its commands find", s.makeConf))
		}
		return hidesPath
	})
}
