package makeconf

import (
	"os"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/source"
)

// PlainWords returns the words that make.conf, and then other files, leave in a variable. It runs nothing.
// They are only a guess if an assignment has a condition or an expression, or stands in one of the others.
func PlainWords(variable string, makeConf source.File, others []source.File) (words []string, isGuess bool) {
	value, isSet := os.LookupEnv(variable)
	for i, file := range append([]source.File{makeConf}, others...) {
		if !strings.Contains(file.Data, variable) {
			continue
		}
		for _, line := range Lines(file.Data) {
			if line.Variable != variable {
				continue
			}
			if line.Operator == "!=" || maketext.HasExpression(line.Value) {
				isGuess = true
				continue
			}
			isGuess = isGuess || i > 0 || len(line.within) > 0
			if line.Operator == "+=" {
				value += " " + line.Value
			} else if line.Operator != "?=" || !isSet {
				value = line.Value
			}
			isSet = true
		}
	}
	return strings.Fields(maketext.Unfold(value)), isGuess
}
