package realmake

import (
	"errors"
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

// asking returns the line that puts the questions.
func asking(expressions []string) string {
	if len(expressions) == 0 {
		return ""
	}
	questions := strings.ReplaceAll(strings.Join(expressions, " "+answerEnd), "\n", " ")
	questions = hashSign().ReplaceAllStringFunc(questions, func(sign string) string {
		if isEscaped := len(sign)%2 == 0; isEscaped {
			return sign
		}
		return `\` + sign
	})
	return "\n" + answersVariable + "=${:U}" + questions + " " + answerEnd + "\n"
}

// answersIn returns a value for each expression, and what make printed after them.
func (c Call) answersIn(stdout string, expressions []string) (values []string, rest string, err error) {
	values = strings.Split(stdout, answerEnd)
	if len(values) != len(expressions)+1 {
		return nil, "", errors.New("make could not expand all that it was asked in " + c.dir)
	}
	for i := range expressions {
		values[i] = strings.TrimSuffix(values[i], " ")
	}
	return values[:len(expressions)], values[len(expressions)], nil
}

// Run only has make read, and returns what it said.
func (c Call) Run() (stderr string, err error) {
	_, stderr, err = c.run("", "-v", answersVariable)
	return stderr, err
}

// Expand returns the values of expressions after all has been read.
func (c Call) Expand(expressions ...string) ([]string, error) {
	stdout, _, err := c.run(asking(expressions), "-v", answersVariable)
	if err != nil {
		return nil, err
	}
	values, _, err := c.answersIn(stdout, expressions)
	return values, err
}

// DryRunTarget is the target that DryRun makes.
const DryRunTarget = ".BFD.dry-run"

// The answers are a command too, since -V would end make before it prints any.
const dryRunRules = DryRunTarget + `: .PHONY .BFD.ask
.BFD.ask: .PHONY
	:${` + answersVariable + `}
.if !commands(.DEFAULT)
.DEFAULT:
	: ${.TARGET}
.endif
`

// DryRun is Expand, and also returns the commands that make would run for
// DryRunTarget. Rules, which make reads last, give that its prerequisites.
func (c Call) DryRun(rules string, expressions ...string) (commands string, values []string, err error) {
	stdout, _, err := c.run(asking(expressions)+dryRunRules+rules, "-B", "-N", DryRunTarget)
	if err != nil {
		return "", nil, err
	}
	_, stdout, _ = strings.Cut("\n"+stdout, "\n:")
	values, commands, err = c.answersIn(c.conf.withoutOwnPaths(stdout), expressions)
	return commands, values, err
}
