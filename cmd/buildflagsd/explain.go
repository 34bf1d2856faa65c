package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"buildflagsd/cache"
	"buildflagsd/internal/advice/explain"
	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
	"buildflagsd/internal/service/settings"
)

var explainCommand = command{
	name:      "explain",
	arguments: "[-json] [-tree DIR] [DIR] [VAR...]",
	summary:   "Show a directory's settings, and the lines behind each.",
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
	tree, place, names := s.PortsTree(), ".", []string(nil)
	if len(in.operands) > 0 {
		place, names = in.operands[0], in.operands[1:]
	}
	dir, err := directoryFor(place, tree)
	if err != nil && variableName().MatchString(place) {
		names = in.operands
		dir, err = directoryFor(".", tree)
	}
	if err != nil {
		return err
	}
	if _, flavor, found := strings.Cut(place, "@"); found && dir == ports.Dir(tree, place) {
		os.Setenv("FLAVOR", flavor)
	}
	nodes, err := parsed(source.InForce(cache.UserSource(), s.Cache.Source))
	if err != nil {
		return err
	}
	report, err := explain.Explain(nodes, dir, names, settings.ToolDir())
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

// directoryFor takes a path if there is one, and else an origin in the tree.
func directoryFor(place, tree string) (string, error) {
	for _, dir := range []string{place, ports.Dir(tree, place)} {
		if info, err := os.Stat(dir); err == nil && info.IsDir() {
			return filepath.Abs(dir)
		}
	}
	return "", fmt.Errorf("%s: no such directory, here or in %s", place, tree)
}

func printExplanation(report explain.Report) {
	fmt.Println("In", report.Directory+":")
	if len(report.Variables) == 0 {
		fmt.Println("no settings apply")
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
		"environment": "the environment", "port": "the port or its other options",
	}
	fmt.Printf("  %s is %s (default %s), by %s\n", o.Name, state[o.On], state[o.Default], cause[o.Cause])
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
