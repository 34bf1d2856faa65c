package realmake

import (
	"errors"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
)

// A Reading is all that make has learnt from its makefiles.
type Reading struct {
	Variables map[string]string // Unexpanded.
	// Rules has the dependency lines and commands, unexpanded, under the targets as they were written.
	Rules map[string]string
}

// Read returns the variables and rules after all has been read.
func (c Call) Read() (Reading, error) {
	r := reader{Reading: Reading{Rules: map[string]string{}}}
	_, _, err := c.debugLog(nil, "pg1", r.add)
	if err == nil && r.Variables == nil {
		err = errors.New(c.make.Program + " -dg1 lists no variables; is it BSD make?")
	}
	return r.Reading, err
}

// A reader builds a Reading from make's debug log: the rules from the parsed lines, and the variables from the dump at the end.
type reader struct {
	Reading
	target    string
	begun     string // A command that goes on in the next line.
	inGlobals bool
}

func (r *reader) add(line string) {
	if strings.HasPrefix(line, "#***") {
		// Both the global variables and those of the command line count, since the framework moves some there.
		r.inGlobals = strings.HasSuffix(line, " Variables:")
		if r.inGlobals && r.Variables == nil {
			r.Variables = map[string]string{}
		}
		return
	}
	if r.inGlobals {
		if name, value, found := loggedVariable(line); found && !isBookkeeping(name) {
			r.Variables[name] = value
		}
		return
	}
	if r.begun != "" {
		line = r.begun + " " + strings.TrimLeft(line, " \t")
		r.begun = ""
	}
	if begun, goesOn := strings.CutSuffix(line, `\`); goesOn {
		r.begun = begun
	} else if _, code, found := parsedLine(line); found {
		r.addCode(code)
	}
}

func (r *reader) addCode(code string) {
	if !strings.HasPrefix(code, "\t") {
		code = strings.TrimSpace(code)
		target, isRule := targetsOf(code)
		if !isRule {
			return
		}
		r.target = target
	}
	r.Rules[r.target] += code + "\n"
}

var directiveStart = lazy.Regexp(`^\.[. \t]*[a-z-]`)

// targetsOf tells a dependency line from a directive or an assignment by its first operator.
func targetsOf(code string) (targets string, isRule bool) {
	if directiveStart().MatchString(code) {
		return "", false
	}
	for i := 0; i < len(code); i++ {
		switch code[i] {
		case '$':
			i += max(maketext.ExpressionLen(code[i:])-1, 0)
		case '=':
			return "", false
		case ':', '!':
			return strings.TrimSpace(code[:i]), !strings.HasPrefix(code[i+1:], "=")
		}
	}
	return "", false
}

var bookkeeping = []string{
	".ALLTARGETS", ".CURDIR", ".INCLUDEDFROMDIR", ".INCLUDEDFROMFILE", ".MAKE.MAKEFILES", ".MAKE.PID", ".MAKE.PPID",
	".MAKEFLAGS", ".MAKEOVERRIDES", ".OBJDIR", ".PARSEDIR", ".PARSEFILE", ".PATH", ".newline",
	"MAKEFILE", "MFLAGS", "PKGPATH", "BSD_PKG_MK",
}

// isBookkeeping reports whether make sets a variable to describe its own run.
func isBookkeeping(name string) bool {
	return strings.HasPrefix(name, ".BFD.") || slices.Contains(bookkeeping, name)
}

// MayReach reports whether any of the expressions may depend on any of the named variables, however indirectly.
// With CFLAGS=${OPTIMIZE} and OPTIMIZE=-O${LEVEL}, the expression ${CFLAGS} reaches LEVEL. In doubt it says yes.
func (r Reading) MayReach(expressions, names []string) bool {
	seen := map[string]bool{}
	for pending := slices.Clone(expressions); len(pending) > 0; pending = pending[1:] {
		text := pending[0]
		// A name can also stand bare, as in ${defined(A):?x:y}.
		if slices.ContainsFunc(names, func(name string) bool { return strings.Contains(text, name) }) {
			return true
		}
		for _, reference := range maketext.References(text) {
			if strings.Contains(reference, "${:U") {
				reference = maketext.WithLoopWords(reference)
			}
			if seen[reference] {
				continue
			}
			seen[reference] = true
			if !strings.ContainsAny(reference, "$(") {
				pending = append(pending, r.Variables[reference])
				continue
			}
			// The name is put together, as CFLAGS_${ARCH} is, or is a condition.
			glob, err := maketext.ParseGlob(reference)
			if err != nil || slices.ContainsFunc(names, glob.Match) {
				return true
			}
			for _, name := range r.variablesMeantBy(reference, glob) {
				if !seen[name] {
					seen[name] = true
					pending = append(pending, r.Variables[name])
				}
			}
		}
	}
	return false
}

// variablesMeantBy returns the variables that a composed name may stand for, or that a condition may test.
func (r Reading) variablesMeantBy(reference string, glob maketext.Glob) []string {
	prefix := glob.Prefix() // It rules out most names faster than Match.
	isCondition := strings.Contains(reference, "(")
	var names []string
	for name := range r.Variables {
		mayBeNamed := strings.HasPrefix(name, prefix) && glob.Match(name)
		mayBeTested := isCondition && strings.Contains(reference, name)
		if mayBeNamed || mayBeTested {
			names = append(names, name)
		}
	}
	return names
}
