package presets

import (
	"fmt"
	"os"
	"slices"

	"buildflagsd/internal/base/lazy"
)

var (
	endsWithLoader = lazy.Regexp(`include.*(buildflags\.mk|BUILDFLAGS).*(\n\s*(\.\s*endif)?\s*(#.*)?)*$`)
	pathAssignment = lazy.Regexp(`(?m)^\s*PATH\s*[+:!]?=`)
	laterTree      = lazy.Regexp(`(?ms)include[^\n]*(buildflags\.mk|BUILDFLAGS).*^\s*PORTSDIR\s*\?=`)
)

// readMakeConf finds what make cannot tell for itself when it takes the presets.
func (s *Set) readMakeConf() {
	text, _ := os.ReadFile(s.makeConf)
	s.loaderIsLast = endsWithLoader().Match(text)
	if variable, _, _ := s.pointer(""); variable == "PORTSDIR" && laterTree().Match(text) {
		s.leaveOut("all", fmt.Errorf("%s sets PORTSDIR after it includes buildflags.mk; move that line up", s.makeConf))
		s.groups = nil
	}
	s.groups = slices.DeleteFunc(s.groups, func(g *group) bool {
		hidesPath := g.compiler != nil && pathAssignment().Match(text)
		if hidesPath {
			s.leaveOut(g.label, fmt.Errorf("%s sets PATH, so make cannot tell which compiler its commands find", s.makeConf))
		}
		return hidesPath
	})
}
