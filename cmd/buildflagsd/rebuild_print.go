package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"buildflagsd/internal/action/rebuild"
	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/plan"
)

// results is where a run's lines go. A reader that has gone is for interrupt.Catch to notice.
type results struct{ file *os.File }

func (r *results) line(parts ...string) { r.file.WriteString(strings.Join(parts, "") + "\n") }

func printPlan(out *results, p plan.Plan, nothingToDo string) {
	if len(p.Steps)+len(p.PassedOver) == 0 {
		out.line(nothingToDo)
		return
	}
	out.line(totalsOf(p))
	printSteps(out, p.Steps)
	if len(p.PassedOver) > 0 {
		out.line("To pass over:")
	}
	for _, step := range p.PassedOver {
		out.line("  ", step.Origin, ": ", step.Why)
		printReasons(out, step)
	}
}

// totalsOf gives "1 to compile, 60 to fetch (900 MiB)".
func totalsOf(p plan.Plan) string {
	counts, size := map[plan.Action]int{}, int64(0)
	for _, step := range p.Steps {
		counts[step.Action]++
		for _, file := range step.Build.Packages {
			if step.Action == plan.Fetch {
				size += file.Size
			}
		}
	}
	totals := fmt.Sprintf("%d to compile", counts[plan.Compile])
	if n := counts[plan.Reuse]; n > 0 {
		totals += fmt.Sprintf(", %d to reuse", n)
	}
	if n := counts[plan.Fetch]; n > 0 {
		totals += fmt.Sprintf(", %d to fetch (%d MiB)", n, (size+1<<20-1)>>20)
	}
	if n := len(p.PassedOver); n > 0 {
		totals += fmt.Sprintf(", %d to pass over", n)
	}
	return totals
}

// printSteps gives the reasons for what is compiled or replaced, and only the names of other new dependencies.
func printSteps(out *results, steps []plan.Step) {
	headings := map[plan.Action]string{plan.Compile: "To compile:", plan.Reuse: "To reuse:", plan.Fetch: "To fetch:"}
	for _, action := range []plan.Action{plan.Compile, plan.Reuse, plan.Fetch} {
		var names []string
		heading := headings[action]
		for _, step := range steps {
			if step.Action != action {
				continue
			}
			if heading != "" {
				out.line(heading)
				heading = ""
			}
			if step.Was == "" && action != plan.Compile {
				names = append(names, step.Name)
				continue
			}
			out.line("  ", step.Origin)
			printReasons(out, step)
		}
		for _, line := range wrapped(names) {
			out.line("  ", line)
		}
	}
	if slices.ContainsFunc(steps, func(step plan.Step) bool { return step.Follows }) {
		out.line("A package that must follow another may not work until its turn. If it fails, both go back.")
	}
}

// wrapped keeps a list to a few lines. -json has all.
func wrapped(names []string) (lines []string) {
	const width, mostLines = 76, 6
	slices.Sort(names)
	for i, name := range names {
		switch last := len(lines) - 1; {
		case last >= 0 && len(lines[last])+1+len(name) <= width:
			lines[last] += " " + name
		case len(lines) == mostLines:
			return append(lines, fmt.Sprintf("and %d more", len(names)-i))
		default:
			lines = append(lines, name)
		}
	}
	return lines
}

// mostReasons keeps the plan short. affected -installed -diff has all.
const mostReasons = 4

func printReasons(out *results, step plan.Step) {
	reasons := reasonsOf(step)
	if len(reasons) > mostReasons+1 {
		reasons = append(reasons[:mostReasons], fmt.Sprintf("and %d more", len(reasons)-mostReasons))
	}
	for _, reason := range reasons {
		out.line("      ", reason)
	}
}

func reasonsOf(step plan.Step) []string {
	reasons := []string{}
	becomes := false
	if len(step.Replaces) > 0 && step.Action != plan.Pass && step.Name != "" {
		old := step.Replaces[0]
		if becomes = step.Renames() || old.Version != step.Version; becomes {
			reasons = append(reasons, fmt.Sprintf("%s-%s becomes %s-%s", old.Name, old.Version, step.Name, step.Version))
		}
	}
	for _, effect := range step.Effects {
		if effect.Kind != affected.NameEffect || !becomes || len(step.Effects) == 1 {
			reasons = append(reasons, effect.String())
		}
	}
	if step.Doubt != nil && !step.IsFailure {
		reasons = append(reasons, fmt.Sprintf("to be safe: %v", step.Doubt))
	}
	return reasons
}

func printReport(out *results, report rebuild.Report, hadSteps bool) {
	var brought, holders []string
	for _, outcome := range report.Installed {
		if outcome.Messages != "" {
			out.line(outcome.Messages, "\n")
		}
	}
	for _, outcome := range report.Installed {
		verb := map[plan.Action]string{plan.Compile: "Built: ", plan.Reuse: "Reused: ", plan.Fetch: "Fetched: "}[outcome.Action]
		if outcome.Was == "" && outcome.Action != plan.Compile {
			brought = append(brought, outcome.Name)
		} else {
			out.line(verb, outcome.Origin)
		}
		holders = append(slices.DeleteFunc(holders, func(origin string) bool { return origin == outcome.Was }), outcome.MayHoldCopies...)
	}
	if brought != nil {
		out.line("New dependencies:\n  ", strings.Join(wrapped(brought), "\n  "))
	}
	printMishaps(out, report, hadSteps)
	if slices.Sort(holders); len(holders) > 0 {
		out.line("A header or a static library has changed. To renew the copies that its dependents may hold:")
		out.line("  buildflagsd rebuild -f ", strings.Join(slices.Compact(holders), " "))
	}
	for _, service := range report.Services {
		out.line("Still running the old code, until you restart it: service ", service, " restart")
	}
}

func printMishaps(out *results, report rebuild.Report, hadSteps bool) {
	for _, outcome := range report.Failed {
		if outcome.Log != "" {
			outcome.Why += "; see " + outcome.Log
		}
		out.line("Failed: ", outcome.Origin, ": ", outcome.Why)
	}
	for _, outcome := range report.PutBack {
		out.line("Put back as it was: ", outcome.Was, ": ", outcome.Why)
	}
	if hadSteps { // Or else the plan has just said it.
		for _, step := range report.PassedOver {
			out.line("Passed over: ", step.Origin, ": ", step.Why)
		}
	}
}

type jsonSteps struct {
	Steps []jsonStep `json:"steps"`
}

type jsonStep struct {
	Origin  string      `json:"origin"`
	Package string      `json:"package"`
	Version string      `json:"version,omitempty"`
	Action  plan.Action `json:"action"`
	Reasons []string    `json:"reasons"`
	// Only a run has these.
	Result string `json:"result,omitempty"`
	Error  string `json:"error,omitempty"`
	Log    string `json:"log,omitempty"`
}

func stepAsJSON(step plan.Step) jsonStep {
	j := jsonStep{Origin: step.Origin, Package: step.Name, Version: step.Version, Action: step.Action, Reasons: reasonsOf(step)}
	if j.Package == "" && len(step.Replaces) > 0 {
		j.Package = step.Replaces[0].Name
	}
	return j
}

func planAsJSON(p plan.Plan) jsonSteps {
	all := jsonSteps{[]jsonStep{}}
	for _, step := range p.Steps {
		all.Steps = append(all.Steps, stepAsJSON(step))
	}
	for _, step := range p.PassedOver {
		j := stepAsJSON(step)
		j.Action, j.Reasons = plan.Pass, append([]string{step.Why}, j.Reasons...)
		all.Steps = append(all.Steps, j)
	}
	return all
}

func reportAsJSON(report rebuild.Report) jsonSteps {
	all := jsonSteps{[]jsonStep{}}
	add := func(result string, outcomes []rebuild.Outcome) {
		for _, outcome := range outcomes {
			j := stepAsJSON(outcome.Step)
			j.Result, j.Error, j.Log = result, outcome.Why, outcome.Log
			all.Steps = append(all.Steps, j)
		}
	}
	add("installed", report.Installed)
	add("failed", report.Failed)
	add("put-back", report.PutBack)
	all.Steps = append(all.Steps, planAsJSON(plan.Plan{PassedOver: report.PassedOver}).Steps...)
	return all
}
