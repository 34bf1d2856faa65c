package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"buildflagsd/cache"
	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

var affectedCommand = command{
	name:      "affected",
	arguments: "[-from FILE] [-tree DIR] [-rebuild] [-diff] [-accept] [ORIGIN... | -]",
	summary:   "List the ports whose settings have changed, or whose package would.",
	example:   "pkg query %o | buildflagsd affected -rebuild -",
	run:       runAffected,
}

func runAffected(in *invocation) error {
	var from string
	in.pathFlag(&from, "from", "the old config `file` (default what -accept recorded)")
	in.treeFlag()
	rebuild := in.flags.Bool("rebuild", false, "ask each port, and list only those whose package would differ")
	showDifferences := in.flags.Bool("diff", false, "show the old and new values under each port")
	accept := in.flags.Bool("accept", false, "record the present config as the old one, of the origins or of all ports")
	s, err := in.parse(unlimited)
	if err != nil {
		return err
	}
	if *accept && from != "" {
		return usagef("-accept records the present config, so it takes no %s", "-from")
	}
	query := affected.Query{Tree: s.PortsTree(), Progress: progress()}
	present, err := source.InForce(cache.UserSource(), s.Cache.Source)
	if query.New, err = parsed(present, err); err != nil {
		return err
	}
	if query.Origins, err = originsFrom(in.operands); err != nil {
		return err
	}
	var badOrigins error
	if query.Origins != nil {
		query.Origins, badOrigins = affected.CleanOrigins(query.Tree, query.Origins)
	}
	if *accept && query.Origins != nil && len(query.Origins) == 0 {
		return badOrigins
	} else if *accept {
		for _, origin := range query.Origins {
			if ports.IsTree(query.Tree) && !source.StatOf(ports.Dir(query.Tree, origin)).Exists() {
				notice(origin + " is not in " + query.Tree)
			}
		}
		return errors.Join(badOrigins, affected.Accept(s.Cache.Path, present, query.Origins))
	}
	record, err := oldConfigs(from, s.Cache.Path)
	if err != nil {
		return err
	}
	find := affected.Find
	if *rebuild {
		printWarnings(unseenEdits(query.New))
		tree := portsTree(query.Tree)
		if err := tree.Check(); err != nil {
			printWarnings([]string{fmt.Sprintf("%v; listing every port whose settings differ", err)})
		} else {
			find = func(q affected.Query) ([]affected.Change, error) { return affected.Rebuilds(q, tree) }
		}
	}
	changes, err := record.Since(query, find)
	printChanges(changes, query.Tree, *showDifferences)
	return errors.Join(badOrigins, err)
}

func unseenEdits(config []translate.Node) (warnings []string) {
	for node := range translate.Walk(config) {
		if d, ok := node.(*translate.Directive); ok && d.IsInclude() {
			warnings = append(warnings, fmt.Sprintf("%s: an edit of the included %s lists no port; move its lines into a drop-in to have them compared", d.Pos, d.Args))
		}
	}
	return warnings
}

func oldConfigs(from, cachePath string) (affected.Record, error) {
	if from == "" {
		return affected.Accepted(cachePath)
	}
	if _, err := source.Read(from); err != nil {
		return affected.Record{}, err
	}
	files, err := source.InForce(cache.UserSource(), from)
	return affected.RecordOf(files), err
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
			notice(fmt.Sprintf("%s is not in %s", change.Origin, tree))
		} else if change.Doubt != nil {
			notice(fmt.Sprintf("%s is listed to be safe: %v", change.Origin, change.Doubt))
		}
		if showDifferences {
			for _, d := range change.Differences {
				switch {
				case d.Old == nil && d.New == nil:
					fmt.Printf("\t%s: %s\n", d.Name, d.Note)
				case d.Note != "":
					fmt.Printf("\t%s: %s -> %s (%s)\n", d.Name, shown(d.Old), shown(d.New), d.Note)
				default:
					fmt.Printf("\t%s: %s -> %s\n", d.Name, shown(d.Old), shown(d.New))
				}
			}
		}
	}
}
