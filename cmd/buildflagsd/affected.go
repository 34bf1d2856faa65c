package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"

	"buildflagsd/cache"
	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
)

var affectedCommand = command{
	name:      "affected",
	arguments: "[-from FILE] [-tree DIR] [-diff] [-accept] [ORIGIN... | -]",
	summary:   "List the ports whose settings have changed.",
	example:   "pkg query %o | buildflagsd affected -",
	run:       runAffected,
}

func runAffected(in *invocation) error {
	var from string
	in.pathFlag(&from, "from", "the old config `file` (default what -accept recorded)")
	query := affected.Query{Tree: ports.FindOrUsual()}
	in.treeFlag(&query.Tree)
	showDifferences := in.flags.Bool("diff", false, "show the old and new values under each port")
	accept := in.flags.Bool("accept", false, "record the present config as the old one, after a rebuild")
	s, err := in.parse(unlimited)
	if err != nil {
		return err
	}
	if *accept && (from != "" || len(in.operands) > 0) {
		return usagef("-accept records the present config for all ports, so it takes no %s", "-from or origin")
	}
	present, err := source.InForce(cache.UserSource(), s.Cache.Source)
	if query.New, err = parsed(present, err); err != nil {
		return err
	}
	if *accept {
		return affected.Accept(s.Cache.Path, present)
	}
	if query.Old, err = parsed(oldConfig(from, s.Cache.Path)); err != nil {
		return err
	}
	if query.Origins, err = originsFrom(in.operands); err != nil {
		return err
	}
	var badOrigins error
	if query.Origins != nil {
		query.Origins, badOrigins = affected.CleanOrigins(query.Tree, query.Origins)
	}
	if term.IsTerminal(int(os.Stderr.Fd())) {
		query.Progress = printProgress
	}
	changes, err := affected.Find(query)
	printChanges(changes, query.Tree, *showDifferences)
	return errors.Join(badOrigins, err)
}

func oldConfig(from, cachePath string) ([]source.File, error) {
	if from == "" {
		return affected.Accepted(cachePath)
	}
	if _, err := source.Read(from); err != nil {
		return nil, err
	}
	return source.InForce(cache.UserSource(), from)
}

// originsFrom returns nil, for the whole tree, only if there are no operands.
func originsFrom(operands []string) ([]string, error) {
	if !slices.Contains(operands, "-") {
		return operands, nil
	}
	if len(operands) > 1 {
		return nil, usageError{errors.New("give origins or -, not both")}
	}
	input, err := source.ReadFrom("<stdin>", os.Stdin)
	return append([]string{}, strings.Fields(input.Data)...), err
}

func printProgress(done, total int) {
	if done == total {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	} else if done%16 == 0 {
		fmt.Fprintf(os.Stderr, "\rasking make: %d of %d", done, total)
	}
}

func printChanges(changes []affected.Change, tree string, showDifferences bool) {
	shown := func(value *string) string {
		if value == nil {
			return "(undefined)"
		}
		return *value
	}
	for _, change := range changes {
		fmt.Println(change.Origin)
		if !source.StatOf(ports.Dir(tree, change.Origin)).Exists() {
			fmt.Fprintf(os.Stderr, "buildflagsd: %s is not in %s\n", change.Origin, tree)
		} else if change.Doubt != nil {
			fmt.Fprintf(os.Stderr, "buildflagsd: %s is listed to be safe: %v\n", change.Origin, change.Doubt)
		}
		if showDifferences {
			for _, d := range change.Differences {
				fmt.Printf("\t%s: %s -> %s\n", d.Name, shown(d.Old), shown(d.New))
			}
		}
	}
}
