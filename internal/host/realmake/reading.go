package realmake

import (
	"errors"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
)

// A Reading is all that make has learnt from its makefiles.
type Reading struct {
	Variables map[string]string // Unexpanded.
	// Rules has the dependency lines and commands, unexpanded, under the targets as they were written.
	Rules map[string]string
	// Commanded has the variables that were assigned with !=.
	Commanded []string
	Values    []string // Of the expressions that were asked for.
}

// Read returns the variables and rules after text has been read, and the values of expressions.
func (m Make) Read(dir string, text []byte, expressions ...string) (Reading, error) {
	r := reader{Reading: Reading{Rules: map[string]string{}}}
	values, _, err := m.debugLog(dir, text, expressions, "pg1", r.add)
	if r.Values = values; err == nil && r.Variables == nil {
		err = errors.New(m.program + " -dg1 lists no variables; is it BSD make?")
	}
	return r.Reading, err
}

// Globals returns only the variables.
func (m Make) Globals(dir string, text []byte) (map[string]string, error) {
	r, err := m.Read(dir, text)
	return r.Variables, err
}

type reader struct {
	Reading
	target    string
	begun     string // A command that goes on in the next line.
	inGlobals bool
}

func (r *reader) add(line string) {
	if strings.HasPrefix(line, "#***") {
		// The framework moves some to the command line.
		if r.inGlobals = strings.HasSuffix(line, " Variables:"); r.inGlobals && r.Variables == nil {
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
		line, r.begun = r.begun+" "+strings.TrimLeft(line, " \t"), ""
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
		if name, _, found := strings.Cut(code, "!="); found && code[0] != '.' {
			r.Commanded = append(r.Commanded, strings.TrimSpace(name))
		}
		if !isRule {
			return
		}
		r.target = target
	}
	r.Rules[r.target] += code + "\n"
}

// targetsOf tells a dependency line from a directive or an assignment by its first operator.
func targetsOf(code string) (targets string, isRule bool) {
	if word := strings.TrimLeft(code, ". \t"); strings.HasPrefix(code, ".") && word != "" && (word[0] == '-' || 'a' <= word[0] && word[0] <= 'z') {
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
	".MAKEFLAGS", ".MAKEOVERRIDES", ".OBJDIR", ".PARSEDIR", ".PARSEFILE", ".PATH", ".newline", "MAKEFILE", "MFLAGS", "PKGPATH", "BSD_PKG_MK",
}

// isBookkeeping reports whether make sets a variable to describe its own run.
func isBookkeeping(name string) bool {
	return strings.HasPrefix(name, ".BFD.") || slices.Contains(bookkeeping, name)
}

// MayReach reports whether expanding any of the expressions could look at any of the named variables.
func (r Reading) MayReach(expressions, names []string) bool {
	seen := map[string]bool{}
	for pending := slices.Clone(expressions); len(pending) > 0; pending = pending[1:] {
		// A name can also stand bare, as in ${defined(A):?x:y}.
		if slices.ContainsFunc(names, func(name string) bool { return strings.Contains(pending[0], name) }) {
			return true
		}
		for _, reference := range maketext.References(pending[0]) {
			if strings.Contains(reference, "${:U") {
				reference = maketext.WithLoopWords(reference)
			}
			if seen[reference] {
				continue
			}
			if seen[reference] = true; !strings.ContainsAny(reference, "$(") {
				pending = append(pending, r.Variables[reference])
				continue
			}
			// The name is put together, or is a condition.
			glob, err := maketext.ParseGlob(reference)
			if err != nil || slices.ContainsFunc(names, glob.Match) {
				return true
			}
			prefix, isCondition := glob.Prefix(), strings.Contains(reference, "(")
			for name, value := range r.Variables {
				if (strings.HasPrefix(name, prefix) && glob.Match(name) || isCondition && strings.Contains(reference, name)) && !seen[name] {
					seen[name], pending = true, append(pending, value)
				}
			}
		}
	}
	return false
}
