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

var (
	// No knob looks so, and a value does.
	valueWord     = lazy.Regexp(`^[0-9a-z]`)
	takesAValue   = lazy.Regexp(`(_NUMBER|DIR|PREFIX|BASE|TYPE|^CC|^CXX|^CPP|^THREADS)$`)
	shellVariable = lazy.Regexp(`(?:^|[^$])(?:\$\$)*\$([A-Za-z_]\w+)`)
	shellCommand  = lazy.Regexp(`^\$\([a-z][\w./-]*( [^:]*)?\)$`)
	nextStatement = lazy.Regexp(`([;,])\s+[A-Z_][A-Z0-9_]*(\s*[+?:]?=|$)|(;)$`)
	assignment    = lazy.Regexp(`^[A-Z_][A-Z0-9_]*[+?:]?=`)
	// These hold a sentence, or other programs' variables.
	holdsAnything = lazy.Regexp(`^(IGNORE|BROKEN|COMMENT|DEPRECATED|FORBIDDEN|CMAKE_|MESON_)|(_ARGS|_ENV|_SUB|_LIST|_DESC|_MESSAGE|_CMD|MAKEFLAGS|MAKE_FLAGS)$`)
)

// checkMissingOperator reports whether word, a knob after a knob on one line, was meant as its value.
func (c *checker) checkMissingOperator(name, word *translate.Assign) bool {
	if name == nil || name.Style != translate.Knob || word.Style != translate.Knob || name.File != word.File || name.Line != word.Line {
		return false
	}
	isList := listVariable().MatchString(name.Name)
	wantsValue := (isList || takesAValue().MatchString(name.Name)) && !usualKnob().MatchString(word.Name)
	if usualKnob().MatchString(name.Name) && !takesAValue().MatchString(name.Name) {
		wantsValue = false
	}
	if !wantsValue && (!valueWord().MatchString(word.Name) || valueWord().MatchString(name.Name) || c.read[word.Name]) {
		return false
	}
	if operator := map[bool]string{true: "+=", false: "="}[isList]; !c.warned[name.Pos] {
		c.warn(name.Pos, "operator", fmt.Sprintf("without an operator, %s and %s are two knobs, each set to yes", name.Name, word.Name),
			fmt.Sprintf("write %s%s %s", name.Name, operator, word.Name))
	}
	return true
}

// checkHabits finds the ways of the shell and of other languages, which make takes for text.
func (c *checker) checkHabits(a *translate.Assign) {
	if a.Style != translate.Knob && !c.checkOperator(a) && !c.checkDollars(a) && a.Operator != "!=" {
		c.checkValueEnd(a)
	}
}

func (c *checker) checkOperator(a *translate.Assign) bool {
	name, subtracts := strings.CutSuffix(a.Name, "-")
	sign := ""
	if a.Style == translate.Compact && a.Operator == "=" && a.Value != "" {
		sign = a.Value[:1]
	}
	switch rest := strings.TrimPrefix(a.Value, sign); {
	case subtracts && a.Operator == "=":
		fix := fmt.Sprintf("write %s:= ${%[1]s:N%s}", name, strings.Join(strings.Fields(a.Value), ":N"))
		if list, found := strings.CutSuffix(name, "_SET"); found {
			fix = fmt.Sprintf("write %s_UNSET+= %s", list, a.Value)
		} else if list, found := strings.CutSuffix(name, "_UNSET"); found {
			fix = fmt.Sprintf("write %s_SET+= %s", list, a.Value) + ", in a port's own variable if this one lists it too"
		}
		c.warn(a.Pos, "operator", "make has no -=, so this sets a variable called "+a.Name, fix)
	case sign != "" && c.hasErrorOnLine(a.Pos):
	case sign == "=":
		c.warn(a.Pos, "operator", "== assigns a value that begins with =", "write a single =; to compare, write .if ${"+a.Name+"} == value")
	case sign == "+" && (rest == "" || rest[0] == '-' || listVariable().MatchString(a.Name)), sign == "?", sign == ":" && rest == "":
		c.warn(a.Pos, "operator", "="+sign+" assigns a value that begins with "+sign, "write "+a.Name+sign+"="+rest)
	default:
		return false
	}
	return true
}

func (c *checker) hasErrorOnLine(pos translate.Pos) bool {
	return !c.nested && slices.ContainsFunc(c.findings, func(f Finding) bool { return f.Severity == Error && f.File == pos.File && f.Line == pos.Line })
}

func (c *checker) checkDollars(a *translate.Assign) bool {
	for _, piece := range maketext.Split(a.Value) {
		if name, _ := strings.CutPrefix(strings.TrimSuffix(piece.Text, ")"), "$("); piece.Expression && shellCommand().MatchString(piece.Text) && !c.set[name] && !c.isLoopVariable(name) {
			c.warn(a.Pos, "shell-habit", "make takes "+piece.Text+" for a variable, and runs no command", "write "+a.Name+"!= "+name+", in the location that needs it")
			return true
		}
	}
	if command := strings.Trim(a.Value, "`"); a.Value == "`"+command+"`" && a.Operator != "!=" && takesAValue().MatchString(a.Name) {
		c.warn(a.Pos, "shell-habit", "make runs no command in backquotes, and compares "+a.Name+" as text", "write "+a.Name+"!= "+command+", in the location that needs it")
		return true
	}
	if match := shellVariable().FindStringSubmatch(a.Value); match != nil && !c.isLoopVariable(match[1][:1]) && !c.set[match[1][:1]] {
		c.warn(a.Pos, "shell-habit", fmt.Sprintf("make reads $%s as ${%s}%s", match[1], match[1][:1], match[1][1:]),
			fmt.Sprintf("write ${%s} for make's variable, or $$%[1]s to leave it to the shell", match[1]))
		return true
	}
	if rest, inHome := strings.CutPrefix(a.Value, "~/"); inHome && a.Operator != "!=" {
		c.warn(a.Pos, "shell-habit", "make does not expand ~", "write ${HOME}/"+rest)
		return true
	}
	return false
}

func (c *checker) isLoopVariable(name string) bool {
	for node := range translate.Walk(c.nodes) {
		if loop, ok := node.(*translate.Loop); ok {
			if words := strings.Fields(loop.Args); slices.Contains(words[:max(0, slices.Index(words, "in"))], name) {
				return true
			}
		}
	}
	return false
}

// checkValueEnd finds a further statement that has become a part of the value.
func (c *checker) checkValueEnd(a *translate.Assign) {
	value := maketext.WithoutExpressions(a.Value)
	if strings.ContainsAny(value, `"'\`+"`") || holdsAnything().MatchString(a.Name) && !strings.HasSuffix(value, ";") {
		return
	}
	if ports.IsOptionList(a.Name) && strings.Contains(strings.TrimSuffix(value, ","), ",") {
		c.warn(a.Pos, "shell-habit", "a comma parts no words, and stays in the value of "+a.Name,
			"write "+a.Name+a.Operator+" "+strings.Join(strings.Fields(strings.ReplaceAll(a.Value, ",", " ")), " "))
		return
	}
	if match := nextStatement().FindStringSubmatch(value); match != nil {
		c.warn(a.Pos, "shell-habit", "the "+match[1]+match[3]+" ends nothing, and stays in the value of "+a.Name, "drop the "+match[1]+match[3]+", and give each statement a line of its own")
		return
	}
	words := strings.Fields(value)
	isStatement := func(word string) bool {
		return assignment().MatchString(word) || wordKnob().MatchString(word)
	}
	if len(words) < 2 || isStatement(words[0]) || words[0] == "env" || c.read[a.Name] && !listVariable().MatchString(a.Name) {
		return
	}
	if i := slices.IndexFunc(words, isStatement); i > 0 && words[i-1] != "-D" {
		c.warn(a.Pos, "long-value", fmt.Sprintf("after a space the value runs to the end of the line, so %s is a part of %s", words[i], a.Name),
			"give "+words[i]+" a line of its own")
	}
}

var wordKnob = lazy.Regexp(`^!?(WITH|WITHOUT|DISABLE|MAKE_JOBS)_[A-Z0-9_]+$|^(BATCH|DEVELOPER|USE_CCACHE|USE_DISTCC)$`)
