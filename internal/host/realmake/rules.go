package realmake

import (
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
)

// A Reading is all that make has learnt from its makefiles, unexpanded.
type Reading struct {
	Variables map[string]string
	// Rules has the dependency lines and commands, under the targets as they were written.
	Rules map[string]string
}

var (
	notARule  = lazy.Regexp(`^(\.\s*[a-z-]|[s-]?include\s|[^:=]*[+?:!]?=)`)
	targetEnd = lazy.Regexp(`\s*(::?|!)`)
)

// Read is Globals, with the rules.
func (m Make) Read(dir string, text []byte) (Reading, error) {
	log, _, err := m.debugLog(dir, text, "pg1")
	if err != nil {
		return Reading{}, err
	}
	r := Reading{Rules: map[string]string{}}
	target := ""
	for line := range strings.SplitSeq(maketext.Unfold(log), "\n") {
		match := loggedLine().FindStringSubmatch(line)
		if match == nil {
			continue
		}
		code := match[2] + match[4]
		if !strings.HasPrefix(code, "\t") {
			if code = strings.TrimSpace(code); notARule().MatchString(maketext.WithoutExpressions(code)) {
				continue
			}
			target = targetsOf(code)
		}
		r.Rules[target] += code + "\n"
	}
	r.Variables, err = m.globalsIn(log)
	return r, err
}

func targetsOf(rule string) (targets string) {
	for _, piece := range maketext.Split(rule) {
		if end := targetEnd().FindStringIndex(piece.Text); end != nil && !piece.Expression {
			return targets + piece.Text[:end[0]]
		}
		targets += piece.Text
	}
	return targets
}
