package portmake

import "strings"

// An Objection is something for which the framework would stop a port's build, or warn of before it.
type Objection struct {
	Text  string
	Stops bool
	// IsPiece is set for a part of WARNING or ERROR, where one message can be several.
	IsPiece bool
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
	warnings, errors, others := values[0], values[1], values[2:len(ObjectionQuestions)]
	for _, text := range piecesIn(warnings) {
		objections = append(objections, Objection{Text: text, IsPiece: true})
	}
	for _, text := range piecesIn(errors) {
		objections = append(objections, Objection{Text: text, Stops: true, IsPiece: true})
	}
	for line := range strings.Lines(strings.Join(others, "\n")) {
		if text := strings.Trim(strings.Join(strings.Fields(line), " "), `"`); text != "" {
			objections = append(objections, Objection{Text: text, Stops: true})
		}
	}
	return objections
}

// piecesIn takes make's words, one on each line. A quoted word is a piece, and so is a run of bare ones.
func piecesIn(words string) (pieces []string) {
	goesOn := false
	for line := range strings.Lines(words) {
		word := strings.Join(strings.Fields(line), " ")
		text := strings.TrimSpace(strings.ReplaceAll(word, `"`, ""))
		if text == "" {
			continue
		}
		if goesOn && !strings.HasPrefix(word, `"`) {
			pieces[len(pieces)-1] += " " + text
		} else {
			pieces = append(pieces, text)
		}
		goesOn = !strings.HasSuffix(word, `"`)
	}
	return pieces
}
