package presets

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
)

// TakenVariable lists the groups of answers that a make has taken.
const TakenVariable = ".BFD.presets"

const notSwitchedOff = `"${BUILDFLAGS_PRESETS:tl}" != "no"`

// answersText has the host's answers, and lets those of the compilers follow.
func (s *Set) answersText() string {
	return when(s.groupsText(false)+".BFD.sound=yes\n", noneDefined(foreignBuild), notSwitchedOff)
}

// compilersText is for the moment when the framework reads USES. Makefile.local comes later still, and may export another PATH.
func (s *Set) compilersText() string {
	return when(s.groupsText(true), "defined(.BFD.sound) && !defined(INOPTIONSMK)", "!exists(${MASTERDIR:U${.CURDIR}}/Makefile.local)")
}

func (s *Set) groupsText(ofCompilers bool) string {
	var b strings.Builder
	for _, g := range s.groups {
		if (g.compiler != nil) == ofCompilers {
			b.WriteString(when(assignments(g.answers)+g.handedOn()+TakenVariable+"+="+g.label+"\n", s.conditions(g)...))
		}
	}
	return b.String()
}

// handedOn has a walk of the dependencies export a compiler's answers to its sub-makes, which take no presets.
// The framework lists only those that it had to ask for.
func (g *group) handedOn() string {
	if g.compiler == nil {
		return ""
	}
	text := "PORTS_ENV_VARS+="
	for _, a := range g.answers {
		text += " " + a.name
	}
	return when(text+"\n", "defined(_PORTS_ENV_CHECK)")
}

// conditions says that a port's probes would be those that gave the answers.
func (s *Set) conditions(g *group) []string {
	conditions := []string{noneDefined(g.unless)}
	variables := maps.Clone(g.variables)
	if g.byArch {
		variables["ARCH"] = s.arch
	}
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		value := maketext.Literal(variables[name])
		conditions = append(conditions, fmt.Sprintf(`(!defined(%s) || "${%[1]s}" == "%s")`, name, value))
	}
	if g.condition != "" {
		conditions = append(conditions, g.condition)
	}
	if g.compiler != nil {
		conditions = append(conditions, g.compiler.isFirstInPath())
	}
	return conditions
}

func assignments(answers []answer) string {
	var b strings.Builder
	for _, a := range answers {
		value := a.value // An answer that is in no doubt has nothing that make would act on.
		if strings.TrimSpace(value) != value {
			value = "${:U}" + value + "${:U}"
		}
		b.WriteString(a.name + "?=" + value + "\n")
	}
	return b.String()
}

// when gives each condition its own .if, since older makes evaluate some of what follows a false &&.
func when(text string, conditions ...string) string {
	return ".if " + strings.Join(conditions, "\n.if ") + "\n" + text + strings.Repeat(".endif\n", len(conditions))
}

func noneDefined(names []string) string {
	if len(names) == 0 {
		return "1"
	}
	return "!defined(" + strings.Join(names, ") && !defined(") + ")"
}
