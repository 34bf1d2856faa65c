package packagediff

import (
	"slices"
	"strings"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// The framework hands the compiler's settings to every port, even to a font.
// A port that says NO_ARCH compiles nothing, so there they count only if its own Makefile uses them.

// compilerVariables are those through which a port's Makefile sees the compiler.
var compilerVariables = []string{
	"CC", "CXX", "CPP", "CFLAGS", "CXXFLAGS", "CPPFLAGS", "LDFLAGS", "LIBS",
	"FC", "FFLAGS", "FCFLAGS", "RUSTFLAGS", "CPUTYPE", "MACHINE_CPU",
}

// compilerSwitch matches the other settings that act on those.
var compilerSwitch = lazy.Regexp(`^(_?CPU\w*FLAGS|NO_CPU_\w+|(DEBUG|SSP)_\w*FLAGS|(COPT|AS)FLAGS|AS|LD|CCACHE_BIN|USE_(CCACHE|DISTCC)|` +
	`WITH(OUT)?_(BIND_NOW|DEBUG|FORTIFY|LTO|PIE|RELRO|SANITIZE|SSP|STACK_AUTOINIT|ZEROREGS)(_PORTS)?)$`)

func isCompilerSetting(d affected.Difference) bool {
	return slices.Contains(compilerVariables, d.Name) || compilerSwitch().MatchString(d.Name)
}

func withoutCompilerSettings(differences []affected.Difference) []affected.Difference {
	return slices.DeleteFunc(slices.Clone(differences), isCompilerSetting)
}

// compilerSettingsAsText returns make text that gives the old side the new side's compiler settings.
func compilerSettingsAsText(differences []affected.Difference) (text string) {
	for _, d := range differences {
		if isCompilerSetting(d) {
			text += assigning(d.Name, d.New != nil, d.NewText)
		}
	}
	return text
}

// ignoresCompilerSettings reports whether some have changed, and the port has no use for them.
func (p pair) ignoresCompilerSettings(c candidate, now portmake.Recipe) (bool, error) {
	changed := slices.Concat(c.differences, c.inSources)
	if now.Values["NO_ARCH"] == "" || !slices.ContainsFunc(changed, isCompilerSetting) {
		return false, nil
	}
	used := p.usedNames()
	for _, d := range changed {
		if isCompilerSetting(d) && used[d.Name] {
			return false, nil
		}
	}
	// CPUTYPE, for one, reaches the port as CFLAGS.
	indirect := slices.DeleteFunc(slices.Clone(compilerVariables), func(name string) bool { return !used[name] })
	if len(indirect) == 0 {
		return true, nil
	}
	was, err := p.recipe(p.before)
	differs := func(name string) bool { return was.Values[name] != now.Values[name] }
	return !slices.ContainsFunc(indirect, differs), err
}

// usedNames returns the variables that the port's own Makefile expands or tests.
// An assignment that nothing reads, as in a file that many ports share, uses none.
func (p pair) usedNames() map[string]bool {
	lines := makeconf.Lines(p.makefile)
	readBy := func(line makeconf.Line) []string {
		if line.Kind == makeconf.Control {
			return ports.Words(line.Code)
		}
		return maketext.References(maketext.Unfold(line.Code))
	}
	isRead := map[string]bool{}
	for _, line := range lines {
		for _, name := range readBy(line) {
			isRead[name] = true
		}
	}
	used := map[string]bool{}
	for _, line := range lines {
		isHelper := line.Variable != "" && !p.isReadByFramework(line.Variable)
		onlyForTheCompiler := slices.Contains(compilerVariables, line.Variable)
		if onlyForTheCompiler || isHelper && !isRead[line.Variable] {
			continue
		}
		for _, name := range readBy(line) {
			used[name] = true
		}
	}
	return used
}

// isReadByFramework also knows the names that it puts together, such as DOCS_MAKE_ENV.
func (p pair) isReadByFramework(variable string) bool {
	for name, more := variable, true; more; _, name, more = strings.Cut(name, "_") {
		if p.framework().Used[name] {
			return true
		}
	}
	return strings.Contains(variable, "$")
}

// assigning returns a line that gives a variable some make text, or undefines it.
func assigning(name string, isDefined bool, text string) string {
	if !isDefined {
		return ".undef " + name + "\n"
	}
	return name + "=" + strings.ReplaceAll(text, "#", `\#`) + "\n"
}
