package lint

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/translate"
)

// mistypedOperators finds -=, ==, =+ and =?, which make takes for a plain = and some text.
func (c *checker) mistypedOperators() {
	for _, s := range c.statements {
		if s.Style == translate.Knob || s.Operator != "=" {
			continue
		}
		if name, subtracts := strings.CutSuffix(s.Name, "-"); subtracts {
			c.warn(s.Pos, "make has no -=, so this sets a variable called "+s.Name, subtractionFix(name, s.Value))
		} else if s.Style == translate.Compact && s.Value != "" && !c.hasSyntaxErrorOnLine(s.Pos) {
			c.checkSignAfterEquals(s)
		}
	}
}

func subtractionFix(name, value string) string {
	if list, found := strings.CutSuffix(name, "_SET"); found {
		return fmt.Sprintf("write %s_UNSET+= %s", list, value)
	}
	if list, found := strings.CutSuffix(name, "_UNSET"); found {
		return fmt.Sprintf("write %s_SET+= %s, in a port's own variable if this one lists it too", list, value)
	}
	return fmt.Sprintf("write %s:= ${%[1]s:N%s}", name, strings.Join(strings.Fields(value), ":N"))
}

func (c *checker) checkSignAfterEquals(s statement) {
	sign, rest := s.Value[:1], s.Value[1:]
	meansToAppend := rest == "" || rest[0] == '-' || listVariable().MatchString(s.Name)
	switch {
	case sign == "=":
		c.warn(s.Pos,
			"== assigns a value that begins with =",
			"write a single =; to compare, write .if ${"+s.Name+"} == value")
	case sign == "+" && meansToAppend, sign == "?", sign == ":" && rest == "":
		c.warn(s.Pos,
			"="+sign+" assigns a value that begins with "+sign,
			"write "+s.Name+sign+"="+rest)
	}
}

func (c *checker) hasSyntaxErrorOnLine(pos translate.Pos) bool {
	return slices.ContainsFunc(c.findings, func(f Finding) bool { return f.Severity == Error && f.isOnLineOf(pos) })
}

// missingOperators finds "MAKE_JOBS_NUMBER 4", which is two knobs.
func (c *checker) missingOperators() {
	c.eachFollower(func(name, word *translate.Assign) bool {
		if name.Style != translate.Knob || word.Style != translate.Knob || !c.isMeantAsValue(name.Name, word.Name) {
			return false
		}
		operator := "="
		if listVariable().MatchString(name.Name) {
			operator = "+="
		}
		if !c.isWarned(name.Pos) {
			c.warn(name.Pos,
				fmt.Sprintf("without an operator, %s and %s are two knobs, each set to yes", name.Name, word.Name),
				fmt.Sprintf("write %s%s %s", name.Name, operator, word.Name))
		}
		return true
	})
}

// No knob looks so, and a value does.
var valueWord = lazy.Regexp(`^[0-9a-z]`)

func (c *checker) isMeantAsValue(name, word string) bool {
	isList := listVariable().MatchString(name) && !usualKnob().MatchString(name)
	wantsValue := isList || takesAValue().MatchString(name)
	if wantsValue && !usualKnob().MatchString(word) {
		return true
	}
	return valueWord().MatchString(word) && !valueWord().MatchString(name) && !c.read[word]
}
