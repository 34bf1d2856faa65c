package realmake

import (
	"errors"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
)

// Make copies its command line into .MAKEFLAGS, which sys.mk and the ports
// framework expand and test. So the questions go into a variable, whose
// expansion make puts off to the end, and the command line has only its name.
const (
	answersVariable = ".BFD.answers"
	answerEnd       = "@buildflagsd-end@"
)

var hashSign = lazy.Regexp(`\\*#`)

// asking returns text with a line that puts the questions.
func asking(text []byte, expressions []string) []byte {
	if len(expressions) == 0 {
		return text
	}
	questions := strings.ReplaceAll(strings.Join(expressions, " "+answerEnd), "\n", " ")
	questions = hashSign().ReplaceAllStringFunc(questions, func(sign string) string {
		if isEscaped := len(sign)%2 == 0; isEscaped {
			return sign
		}
		return `\` + sign
	})
	return slices.Concat(text, []byte("\n"+answersVariable+"=${:U}"+questions+" "+answerEnd+"\n"))
}

func answersIn(stdout, dir string, expressions []string) ([]string, error) {
	values := strings.Split(stdout, answerEnd)
	if len(values) != len(expressions)+1 {
		return nil, errors.New("make could not expand all that it was asked in " + dir)
	}
	for i := range values {
		values[i] = strings.TrimSuffix(values[i], " ")
	}
	return values[:len(expressions)], nil
}

// Expand returns the values of expressions after all has been read.
func (m Make) Expand(dir string, text []byte, expressions ...string) ([]string, error) {
	stdout, _, err := m.Run(dir, asking(text, expressions))
	if err != nil {
		return nil, err
	}
	return answersIn(stdout, dir, expressions)
}
