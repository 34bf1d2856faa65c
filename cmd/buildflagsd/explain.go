package main

import (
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
	q.Dir, q.Flavor, err = directoryFor(place, q.Ports.Tree)
	if err != nil && variableName().MatchString(place) { // As in "explain CFLAGS".
		q.Names = in.operands
		q.Dir, _, err = directoryFor(".", q.Ports.Tree)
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
func directoryFor(place string, tree ports.Tree) (dir, flavor string, err error) {
	isDir := func(path string) bool { return source.StatOf(path + "/.").Exists() }
	name, flavor, _ := strings.Cut(place, "@")
	if isDir(place) {
		dir, err = filepath.Abs(place)
		return dir, "", err
	}
	if isDir(tree.PortDir(name)) {
		return tree.PortDir(name), flavor, nil
	}
	problem := fmt.Sprintf("%s: no such directory, here or in %s", place, tree.Dir)
	if move, moved := ports.Moves(tree.Dir)[name]; moved && move.To != "" {
		return "", "", fmt.Errorf("%s; the port moved to %s", problem, move.To)
	}
	meant := ports.Meant(name, tree.Origins())
	switch {
	case len(meant) == 1 && filepath.Base(meant[0]) == name:
		return tree.PortDir(meant[0]), flavor, nil
	case len(meant) > 0:
		return "", "", fmt.Errorf("%s; write %s", problem, strings.Join(meant, " or "))
	}
	return "", "", errors.New(problem)
}
