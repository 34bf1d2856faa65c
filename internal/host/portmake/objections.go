package portmake

import "strings"

// An Objection is something for which the framework would stop a port's build, or warn of before it.
type Objection struct {
	Text  string
	Stops bool
}

// ObjectionQuestions are the expressions whose values ObjectionsIn needs. Each gives an objection a line.
var ObjectionQuestions = []string{
	"${WARNING:@.text@${.text}${.newline}@}",
	"${ERROR:@.text@${.text}${.newline}@}",
	"${IGNORE}", // It stands for BROKEN and FORBIDDEN too.
	"${OPTIONS_WRONG_SINGLE:O:u:@.group@exactly one of ${OPTIONS_SINGLE_${.group}} must be on${.newline}@}",
	"${OPTIONS_WRONG_RADIO:O:u:@.group@at most one of ${OPTIONS_RADIO_${.group}} may be on${.newline}@}",
	"${OPTIONS_WRONG_MULTI:O:u:@.group@at least one of ${OPTIONS_MULTI_${.group}} must be on${.newline}@}",
	"${OPTIONS_WRONG_PREVENTS:@.option@${.option} does not go with ${OPTIONS_WRONG_PREVENTS_${.option}}${.newline}@}",
}

// ObjectionsIn reads the answers to ObjectionQuestions.
func ObjectionsIn(values []string) (objections []Objection) {
	for i, value := range values[:len(ObjectionQuestions)] {
		for line := range strings.Lines(value) {
			if text := strings.Trim(strings.Join(strings.Fields(line), " "), `"`); text != "" {
				objections = append(objections, Objection{Text: text, Stops: i > 0})
			}
		}
	}
	return objections
}
