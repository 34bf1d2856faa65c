package presets

import (
	"fmt"
	"os"
	"slices"

	"buildflagsd/internal/host/makeconf"
)

// readMakeConf leaves out the answers that make.conf would falsify in ways that make cannot test for.
func (s *Set) readMakeConf() {
	text, _ := os.ReadFile(s.makeConf)
	lines := makeconf.Lines(string(text))
	afterLoader, hasLoader := makeconf.AfterLoader(lines)
	s.loaderIsLast = hasLoader && !slices.ContainsFunc(afterLoader, hasEffect)
	// Without BSDPORTMK, it is PORTSDIR itself that leads make to the presets.
	if !systemHasPointer() && sets(afterLoader, "PORTSDIR") {
		s.leaveOut("all", fmt.Errorf("%s sets PORTSDIR after it includes buildflags.mk; move that line up", s.makeConf))
		s.groups = nil
	}
	if sets(lines, "PATH") {
		s.leaveOutCompilers(fmt.Errorf("%s sets PATH, so make cannot tell which compiler its commands find", s.makeConf))
	}
}

func hasEffect(line makeconf.Line) bool {
	word, _ := line.Directive()
	return line.Kind != makeconf.Comment && word != "endif"
}

func sets(lines []makeconf.Line, variable string) bool {
	return slices.ContainsFunc(lines, func(line makeconf.Line) bool { return line.Variable == variable })
}

func (s *Set) leaveOutCompilers(reason error) {
	var kept []*group
	for _, g := range s.groups {
		if g.compiler == nil {
			kept = append(kept, g)
		} else {
			s.leaveOut(g.label, reason)
		}
	}
	s.groups = kept
}
