package portmake

import (
	"fmt"
	"strings"

	"buildflagsd/internal/host/realmake"
)

// A Recipe is all that goes into a port's package: the commands from extract to stage, and those of its manifest.
// What only fetches, checks, cleans, compresses or installs is no part of it.
type Recipe struct {
	Steps []Step
	// Values has the expanded variables that were asked for.
	Values map[string]string
	// Environment has what make exports to every command, as NAME=value.
	Environment string
}

// A Step is one target of the framework, such as do-build, with its expanded commands.
type Step struct{ Target, Commands string }

const (
	contentSteps = "${_EXTRACT_REAL_SEQ} ${_PATCH_REAL_SEQ} ${_CONFIGURE_REAL_SEQ} ${_BUILD_REAL_SEQ} ${_STAGE_REAL_SEQ} " +
		"do-configure do-build do-install create-manifest"
	// These stand among those steps, and only check, report, or install other ports.
	withoutChecks = ":Nchecksum:Ncheck-*:N*-depends:N*-message:Nask-license:Nstage-qa"

	stepMark    = ": @buildflagsd-step@ "
	recipeRules = `.BFD.steps=` + contentSteps + ` %s
.for .step in ${.BFD.steps` + withoutChecks + `}
.if target(${.step}) && !target(.BFD.step.${.step:hash})
` + realmake.DryRunTarget + `: .BFD.step.${.step:hash} ${.step}
.BFD.step.${.step:hash}: .PHONY
	` + stepMark + `${.step}
.endif
.endfor
`
	// Make would pass over whatever an earlier build has left in the work directory.
	freshPrefix  = "/nonexistent/buildflagsd"
	freshWorkDir = "WRKDIRPREFIX:=" + freshPrefix + "${WRKDIRPREFIX:U}\n"

	exportedQuestion = "${.MAKE.EXPORTED:O:u:@.name@${.name}=${${.name}}@}"
)

// Recipe has make print the commands, and run none. Further targets count as steps too; their names must be plain.
func (p Port) Recipe(furtherTargets, variables []string) (Recipe, error) {
	expressions := []string{exportedQuestion}
	for _, name := range variables {
		expressions = append(expressions, "${"+name+"}")
	}
	rules := fmt.Sprintf(recipeRules, strings.Join(furtherTargets, " "))
	commands, values, err := p.After(freshWorkDir).call().DryRun(rules, expressions...)
	if err != nil {
		return Recipe{}, err
	}
	commands = strings.ReplaceAll(commands, freshPrefix, "")
	for i := range values {
		values[i] = strings.ReplaceAll(values[i], freshPrefix, "")
	}
	r := Recipe{Environment: values[0], Values: map[string]string{}}
	for i, name := range variables {
		r.Values[name] = strings.Join(strings.Fields(values[1+i]), " ")
	}
	for _, text := range strings.Split(commands, "\n"+stepMark)[1:] {
		target, commands, _ := strings.Cut(text, "\n")
		r.Steps = append(r.Steps, Step{target, commands})
	}
	if len(r.Steps) == 0 {
		return Recipe{}, fmt.Errorf("%s has none of the framework's steps", p.origin)
	}
	return r, nil
}

// Commands returns those of all steps.
func (r Recipe) Commands() string {
	var all strings.Builder
	for _, step := range r.Steps {
		all.WriteString(step.Commands + "\n")
	}
	return all.String()
}
