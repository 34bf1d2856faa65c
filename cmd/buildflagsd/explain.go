package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"buildflagsd/cache"
	"buildflagsd/internal/advice/explain"
	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
)

var explainCommand = command{
	name:      "explain",
	arguments: "[-json] [-tree DIR] [PORT|DIR] [VAR|OPTION...]",
	summary:   "Show a port's settings and options, and the lines behind each.",
	example:   "buildflagsd explain www/firefox CFLAGS",
	run:       runExplain,
}

func runExplain(in *invocation) error {
	asJSON := in.flags.Bool("json", false, "print JSON")
	in.treeFlag()
	s, err := in.parse(unlimited)
	if err != nil {
		return err
	}
	q := explain.Question{Ports: portsTree(s)}
	place := "."
	if len(in.operands) > 0 {
		place, q.Names = in.operands[0], in.operands[1:]
	}
	if q.Dir, q.Flavor, err = directoryFor(place, q.Ports.Dir); err != nil && variableName().MatchString(place) {
		q.Names = in.operands
		q.Dir, _, err = directoryFor(".", q.Ports.Dir)
	}
	if err != nil {
		return err
	}
	if q.Config, err = parsed(source.InForce(cache.UserSource(), s.Cache.Source)); err != nil {
		return err
	}
	report, err := explain.Explain(q)
	if err != nil {
		return err
	}
	if report.PortError != "" {
		printWarnings([]string{"the port could not be asked, so these are the values before its Makefile: " + report.PortError})
	}
	if *asJSON {
		return printJSON(report)
	}
	printExplanation(report)
	return nil
}

// A word of lower case alone is more likely a mistyped directory.
var variableName = lazy.Regexp(`^[\w.+-]*[A-Z_][\w.+-]*$`)

// directoryFor takes a path if there is one, and else a port of the tree, by its origin or its bare name.
func directoryFor(place, tree string) (dir, flavor string, err error) {
	isDir := func(path string) bool { return source.StatOf(path + "/.").Exists() }
	name, flavor, _ := strings.Cut(place, "@")
	if isDir(place) {
		dir, err = filepath.Abs(place)
		return dir, "", err
	} else if isDir(ports.Dir(tree, name)) {
		return ports.Dir(tree, name), flavor, nil
	}
	problem := fmt.Sprintf("%s: no such directory, here or in %s", place, tree)
	if move, moved := ports.Moves(tree)[name]; moved && move.To != "" {
		return "", "", fmt.Errorf("%s; the port moved to %s", problem, move.To)
	}
	switch meant := ports.Meant(name, ports.Origins(tree)); {
	case len(meant) == 1 && filepath.Base(meant[0]) == name:
		return ports.Dir(tree, meant[0]), flavor, nil
	case len(meant) > 0:
		return "", "", fmt.Errorf("%s; write %s", problem, strings.Join(meant, " or "))
	}
	return "", "", errors.New(problem)
}

func printExplanation(report explain.Report) {
	fmt.Println("In", report.Directory+":")
	if len(report.Variables)+len(report.Options) == 0 {
		fmt.Println(cmp.Or(report.Unreached, "no settings apply"))
	}
	for _, v := range report.Variables {
		if v.Defined {
			fmt.Printf("\n%s = %s\n", v.Name, v.Value)
		} else {
			fmt.Printf("\n%s is undefined\n", v.Name)
		}
		if v.Initial != nil {
			fmt.Printf("  from sys.mk, make.conf or the environment: %s\n", *v.Initial)
		}
		for _, line := range v.Steps {
			printLine(line, "")
		}
		for _, line := range v.NotApplied {
			printLine(line, "not applied: ")
			fmt.Printf("      because %s\n", line.Reason)
		}
		if report.AskedPort {
			printPortValue(v)
		}
	}
	if len(report.Options) > 0 {
		fmt.Println("\nOptions:")
	}
	for _, option := range report.Options {
		printOption(option)
	}
}

func printPortValue(v explain.Variable) {
	switch {
	case !v.DiffersInPort():
		fmt.Println("  the port leaves it so")
	case v.PortValue == nil:
		fmt.Println("  in the port it is undefined")
	default:
		fmt.Println("  the port ends up with:", *v.PortValue)
	}
	for _, line := range v.PortSteps {
		printLine(line, "  ")
	}
}

func printOption(o explain.Option) {
	state := map[bool]string{true: "on", false: "off"}
	cause := map[string]string{
		"config": "the config", "make.conf": "make.conf", "dialog": "a saved make config dialog",
		"environment": "the environment", "port": "the port",
	}
	by := "by " + cause[o.Cause]
	if o.ImpliedBy != nil {
		by = "implied by " + strings.Join(o.ImpliedBy, " and ")
	}
	fmt.Printf("  %s is %s (default %s), %s\n", o.Name, state[o.On], state[o.Default], by)
	if o.Line != nil {
		printLine(*o.Line, "  ")
	}
	if o.Overrules != nil {
		printLine(*o.Overrules, "  it beats ")
	}
}

func printLine(line explain.Line, label string) {
	place, within := line.File, ""
	if line.Line > 0 {
		place = fmt.Sprintf("%s:%d", line.File, line.Line)
	}
	if len(line.Within) > 0 {
		within = "    in " + strings.Join(line.Within, " > ")
	}
	fmt.Printf("  %s%s: %s%s\n", label, place, line.Text, within)
}
