// Package presets answers the ports framework's probes once, and hands a port's make the answers.
//
// A preset must change no value and no error, only the time. The tree's own
// framework computes each answer, and make's log of that tells which files and
// variables it rests on. Make then takes an answer only while those are as they were.
package presets

import (
	"fmt"
	"regexp"
	"strings"

	"buildflagsd/internal/base/lazy"
)

// A kind is the answers to one question, which are kept or left out together.
type kind struct {
	label string
	names func() *regexp.Regexp
	// unless has the variables that change the answers, though no probe's command names them.
	unless []string
	// byArch is set where the framework asks only on some architectures.
	byArch bool
	// separate is set where each answer has a probe of its own, or else needs no preset.
	separate bool
	// condition, unless "", is a further test for make.
	condition string
}

// The CPU count is not here: it belongs to the process. Nor is PYTHONBASE: each port picks its interpreter.
var hostKinds = []kind{
	{
		label:    "kernel",
		names:    lazy.Regexp(`^(ARCH|OPSYS|_OSRELEASE|HAVE_COMPAT_IA32_KERN|CONFIGURE_MAX_CMD_LEN)$`),
		byArch:   true,
		separate: true,
	},
	{label: "world", names: lazy.Regexp(`^OSVERSION$`)},
	{
		label:     "pkg",
		names:     lazy.Regexp(`^_PKG_(VERSION|BEFORE_PKGEXT|STATUS|CHECKED)$`),
		unless:    []string{"PACKAGE_BUILDING", "_PKG_CHECKED"},
		condition: "empty(.CURDIR:M*/ports-mgmt/pkg*)", // It has the framework check its own version instead.
	},
	{label: "perl", names: lazy.Regexp(`^_PERL5_FROM_BIN$`), unless: []string{"PERL5OPT"}},
}

// compilerEnvironment has the variables that can change what a compiler answers.
var compilerEnvironment = []string{
	"CCC_OVERRIDE_OPTIONS", "CCVER", "CLANG_NO_DEFAULT_CONFIG", "COMPILER_PATH",
	"GCC_EXEC_PREFIX", "LD_LIBRARY_PATH", "LD_PRELOAD", "LIBRARY_PATH",
}

// These names hold a hash of the compiler's word, so a port that picks another compiler never sees them.
var compilerKinds = map[string]kind{
	"CC":  {names: lazy.Regexp(`^((_OBJC)?_(ALT)?CCVERSION|CC_OUTPUT_\w+)_\w+$`), unless: compilerEnvironment, byArch: true},
	"CXX": {names: lazy.Regexp(`^_CXXINTERNAL_\w+$`), unless: compilerEnvironment},
}

// ForeignBuild has the variables that mark a build for another system or with another framework, which takes no presets.
// HAVE_PORTS_ENV says that the caller has preset everything.
var ForeignBuild = []string{
	"CROSS_SYSROOT", "CROSS_TOOLCHAIN", "DESTDIR", "HAVE_PORTS_ENV", "OVERLAYS", "USESDIR",
	"UNAME_K", "UNAME_U", "UNAME_b", "UNAME_i", "UNAME_m", "UNAME_n", "UNAME_o", "UNAME_p", "UNAME_r", "UNAME_s", "UNAME_v",
}

const maxAnswer = 16 << 10

// An answer is a variable's value, as text.
type answer struct{ name, value string }

// doubt returns why the answer is not fit to keep, or nil.
func (a answer) doubt() error {
	isStandard := strings.HasPrefix(a.name, "CC_OUTPUT_") // Whether the compiler takes -std=c11 or the like.
	forbidden := `$#\"'`
	if isStandard || strings.HasPrefix(a.name, "_CXXINTERNAL_") {
		forbidden = `$#\` // A compiler quotes the options that it speaks of.
	}
	switch {
	case len(a.value) > maxAnswer:
		return fmt.Errorf("the answer for %s has %d bytes", a.name, len(a.value))
	case strings.TrimSpace(a.value) == "":
		return fmt.Errorf("the answer for %s is empty", a.name)
	case strings.ContainsAny(a.value, forbidden) || strings.ContainsFunc(a.value, isControl):
		return fmt.Errorf("the answer for %s, %.60q, has characters that make would act on", a.name, a.value)
	case isStandard && strings.TrimSpace(a.value) != "yes" && !strings.Contains(a.value, "-std="):
		return fmt.Errorf("the compiler failed, and not over the standard asked for: %.200q", a.value) // A full disk, say.
	}
	return nil
}

func isControl(r rune) bool { return r < ' ' && r != '\t' }
