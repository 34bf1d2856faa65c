package presets

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// Without presets, ARCH and its kin have no value until a port includes the
// framework, and some ports do look earlier. So make.conf gets no answer. It gets
// the entry, which only points the system's bsd.port.mk at the hook. The hook
// puts the pointer right again, and reads the answers just before the framework.
// A port that reads its options first comes twice, and the compiler's answers wait for that.
const hookTemplate = header + `.undef %[1]s
%[1]s?=%[2]s
.sinclude "%[3]s"
.include "${PORTSDIR}/Mk/bsd.port.mk"
.if defined(INOPTIONSMK)
%[4]s.endif
`

// The hook stays when presets are withdrawn, since a make may be on its way there.
func hookTree(entry string) string { return entry + ".d" }

func answersFile(entry string) string { return filepath.Join(hookTree(entry), "answers.mk") }

// Install writes presets for a run of makes that ends before the host can change.
func (s *Set) Install(cachePath string) error { return s.write(cachePath+Suffix, s.answersText()) }

func (s *Set) write(entry, answers string) error {
	text := header
	for _, note := range s.Notes {
		text += notePrefix + note + " #\n" // A final backslash would continue the comment.
	}
	if len(s.groups) == 0 {
		return atomicfile.Write(entry, []byte(text))
	}
	hook, answersPath := ports.Framework(hookTree(entry)), maketext.IncludePath(answersFile(entry))
	variable, point, restored := s.pointer(entry)
	again := point
	if variable != "PORTSDIR" {
		again = ".undef " + variable + "\n" + point
	}
	// The framework's scripts run it with no port, and not by way of the system's file.
	if s.loaderIsLast {
		point = ".if defined(_PORTS_ENV_CHECK)\n.sinclude \"" + answersPath + "\"\n.else\n" + point + ".endif\n"
	}
	text += when(point, notSwitchedOff,
		`"${.CURDIR:tW:tA:H:H}" == "`+s.physicalTree()+`"`, `!empty(.CURDIR:tW:tA:H:T:M[a-z]*:Ndistfiles:Npackages)`,
		"exists(${.CURDIR}/Makefile)", "exists("+maketext.Literal(hook)+")")
	once := when(".BFD.entered=yes\n"+when(answers, `"${PORTSDIR:U:tW:tA}" == "`+s.physicalTree()+`"`), "!defined(.BFD.entered)")
	return errors.Join(
		atomicfile.MkdirAll(filepath.Dir(hook)),
		atomicfile.Write(hook, fmt.Appendf(nil, hookTemplate, variable, restored, answersPath, again)),
		atomicfile.Write(answersFile(entry), []byte(header+once+s.compilersText())),
		atomicfile.Write(entry, []byte(text)))
}

func (s *Set) physicalTree() string { return maketext.Literal(source.Physical(s.tree)) }

var usualPointer = lazy.Regexp(`(?m)^BSDPORTMK\?=\s*\$\{PORTSDIR\}/Mk/bsd\.port\.mk$`)

// pointer returns the variable by which the system finds the framework, the text that points it at the hook, and its usual value.
func (s *Set) pointer(entry string) (variable, point, usual string) {
	system, text := realmake.SystemFile("bsd.port.mk")
	if usualPointer().MatchString(text) { // As on FreeBSD and DragonFly.
		return "BSDPORTMK", "BSDPORTMK?=" + maketext.Literal(ports.Framework(hookTree(entry))) + "\n", "${PORTSDIR}/Mk/bsd.port.mk"
	}
	// Elsewhere only PORTSDIR will do. It names the hook to that one file, and the tree to all others.
	tree := maketext.Literal(ports.Usual())
	if strings.Contains(text, ".CURDIR") {
		tree = maketext.Literal(s.tree)
	}
	point = fmt.Sprintf(`.BFD.tree:=${PORTSDIR:U%s}
.BFD.hook=%s
.BFD.system=%s
PORTSDIR=${"${.PARSEDIR}/${.PARSEFILE}" == "${.BFD.system}":?${.BFD.hook}:${.BFD.tree}}
`, tree, maketext.Literal(hookTree(entry)), maketext.Literal(system))
	return "PORTSDIR", point, "${.BFD.tree}"
}

// systemHasPointer reports whether the system's bsd.port.mk finds the framework by BSDPORTMK, as on FreeBSD and DragonFly.
func systemHasPointer() bool {
	_, text := realmake.SystemFile("bsd.port.mk")
	return usualPointer().MatchString(text)
}
