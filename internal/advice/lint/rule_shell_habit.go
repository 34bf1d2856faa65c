package lint

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/translate"
)

// shellHabits finds the ways of the shell and of other languages, which make takes for text.
func (c *checker) shellHabits() {
	habits := []func(*translate.Assign) (message, fix string){
		c.commandInParentheses, commandInBackquotes, c.variableWithoutBraces, tilde, commaBetweenOptions, separatorInValue,
	}
	for _, s := range c.unwarnedStatements() {
		for _, habit := range habits {
			if message, fix := habit(s.Assign); message != "" {
				c.warn(s.Pos, message, fix)
				break
			}
		}
	}
}

var shellCommand = lazy.Regexp(`^\$\(([a-z][\w./-]*(?: [^:]*)?)\)$`)

// commandInParentheses finds $(nproc).
func (c *checker) commandInParentheses(a *translate.Assign) (message, fix string) {
	for _, piece := range maketext.Split(a.Value) {
		if match := shellCommand().FindStringSubmatch(piece.Text); match != nil && piece.Expression && !c.isOwnVariable(match[1]) {
			return "make takes " + piece.Text + " for a variable, and runs no command", commandFix(a.Name, match[1])
		}
	}
	return "", ""
}

// commandInBackquotes leaves those in CFLAGS alone, which a shell gets to see in the end.
func commandInBackquotes(a *translate.Assign) (message, fix string) {
	command := strings.Trim(a.Value, "`")
	if a.Value != "`"+command+"`" || a.Operator == "!=" || !takesAValue().MatchString(a.Name) {
		return "", ""
	}
	return "make runs no command in backquotes, and compares " + a.Name + " as text", commandFix(a.Name, command)
}

func commandFix(variable, command string) string {
	return "write " + variable + "!= " + command + ", in the location that needs it"
}

var shellVariable = lazy.Regexp(`(?:^|[^$])(?:\$\$)*\$([A-Za-z_]\w+)`)

// variableWithoutBraces finds $HOME.
func (c *checker) variableWithoutBraces(a *translate.Assign) (message, fix string) {
	match := shellVariable().FindStringSubmatch(a.Value)
	if match == nil || c.isOwnVariable(match[1][:1]) {
		return "", ""
	}
	name := match[1]
	return fmt.Sprintf("make reads $%s as ${%s}%s", name, name[:1], name[1:]),
		fmt.Sprintf("write ${%s} for make's variable, or $$%[1]s to leave it to the shell", name)
}

// isOwnVariable reports whether the config sets a variable, or loops over it.
func (c *checker) isOwnVariable(name string) bool {
	for node := range translate.Walk(c.nodes) {
		if loop, isLoop := node.(*translate.Loop); isLoop {
			words := strings.Fields(loop.Args)
			if slices.Contains(words[:max(0, slices.Index(words, "in"))], name) {
				return true
			}
		}
	}
	return c.set[name]
}

func tilde(a *translate.Assign) (message, fix string) {
	if rest, inHome := strings.CutPrefix(a.Value, "~/"); inHome && a.Operator != "!=" {
		return "make does not expand ~", "write ${HOME}/" + rest
	}
	return "", ""
}

func commaBetweenOptions(a *translate.Assign) (message, fix string) {
	value, isPlain := plainValue(a)
	if !isPlain || !ports.IsOptionList(a.Name) || !strings.Contains(strings.TrimSuffix(value, ","), ",") {
		return "", ""
	}
	options := strings.Fields(strings.ReplaceAll(a.Value, ",", " "))
	return "a comma parts no words, and stays in the value of " + a.Name,
		"write " + a.Name + a.Operator + " " + strings.Join(options, " ")
}

var nextStatement = lazy.Regexp(`([;,])\s+[A-Z_][A-Z0-9_]*(\s*[+?:]?=|$)|(;)$`)

// separatorInValue finds "A=1; B=2".
func separatorInValue(a *translate.Assign) (message, fix string) {
	value, isPlain := plainValue(a)
	match := nextStatement().FindStringSubmatch(value)
	if !isPlain || match == nil {
		return "", ""
	}
	separator := match[1] + match[3]
	return "the " + separator + " ends nothing, and stays in the value of " + a.Name,
		"drop the " + separator + ", and give each statement a line of its own"
}

// plainValue returns a value without its expressions. A command, quoted text or a sentence is not plain: anything may stand there.
func plainValue(a *translate.Assign) (value string, isPlain bool) {
	value = maketext.WithoutExpressions(a.Value)
	isSentence := holdsAnything().MatchString(a.Name) && !strings.HasSuffix(value, ";")
	return value, a.Operator != "!=" && !strings.ContainsAny(value, `"'\`+"`") && !isSentence
}
