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

func (s *Set) answersText() string {
	var b strings.Builder
	for _, g := range s.groups {
		b.WriteString(when(assignments(g.answers)+TakenVariable+"+="+g.label+"\n", s.conditions(g)...))
	}
	return when(b.String(), noneDefined(foreignBuild), `"${BUILDFLAGS_PRESETS:tl}" != "no"`)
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
