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
	arguments: "[-from FILE] [-tree DIR] [-rebuild] [-order] [-diff] [-accept] [ORIGIN... | -]",
	summary:   "List the ports whose settings have changed, or whose package would.",
	example:   "pkg query %o | buildflagsd affected -rebuild -order -",
	run:       runAffected,
}

func runAffected(in *invocation) error {
	var from string
	in.pathFlag(&from, "from", "the old config `file` (default what -accept recorded)")
	in.treeFlag()
	rebuild := in.flags.Bool("rebuild", false, "ask each port, and list only those whose package would differ")
	inOrder := in.flags.Bool("order", false, "print each port after those that it depends on")
	showDifferences := in.flags.Bool("diff", false, "show each port's reason, and the files that changed")
	accept := in.flags.Bool("accept", false, "record the present settings as the old ones, of the origins or of all ports")
	s, err := in.parse(unlimited)
	if err != nil {
		return err
	}
	if *accept && from != "" {
		return usagef("-accept records the present config, so it takes no %s", "-from")
	}
	query := affected.Query{Tree: portsTree(s), Progress: progress()}
	if query.New, err = settingsWith(s.Cache.Source, query.Tree.Dir); err != nil {
		return err
	}
	if query.Origins, err = originsFrom(in.operands); err != nil {
		return err
	}
	var badOrigins error
	if query.Origins != nil {
		query.Origins, badOrigins = affected.CleanOrigins(query.Tree.Dir, query.Origins)
	}
	if *accept {
		return errors.Join(badOrigins, acceptPorts(s.Cache.Path, query, *rebuild || *inOrder || *showDifferences))
	}
	record, err := oldSettings(from, s.Cache, query.Tree.Dir)
	if err != nil {
		return err
	}
	for _, include := range query.New.Unknown {
		warn(fmt.Sprintf("an edit of the included %q lists no port, since only make can tell which file that is; write its full path", include))
	}
	find, treeErr := affected.Find, query.Tree.Check()
	if *rebuild && treeErr != nil {
		warn(fmt.Sprintf("%v; listing every port whose settings differ", treeErr))
	} else if *rebuild {
		find = affected.Rebuilds
	}
	changes, err := record.Since(query, find)
	if *inOrder && treeErr != nil {
		warn("without the framework the ports cannot be put in order")
	} else if *inOrder {
		ordered, warnings, orderErr := affected.Order(changes, query)
		printWarnings(warnings)
		changes, err = ordered, errors.Join(err, orderErr)
	}
	printChanges(changes, query.Tree.Dir, *showDifferences)
	return errors.Join(badOrigins, err)
}

// settingsWith returns today's settings, with that source.
func settingsWith(sourcePath, tree string) (affected.Settings, error) {
	config, err := source.InForce(cache.UserSource(), sourcePath)
	if err != nil {
		return affected.Settings{}, err
	}
	return affected.Gather(config, tree)
}

func acceptPorts(cachePath string, q affected.Query, listWasAsked bool) error {
	if q.Origins != nil && len(q.Origins) == 0 {
		return nil
	}
	which := "all ports"
	for _, origin := range q.Origins {
		if which = "the named ports"; ports.IsTree(q.Tree.Dir) && !source.StatOf(ports.Dir(q.Tree.Dir, origin)).Exists() {
			notice(origin + " is not in " + q.Tree.Dir)
		}
	}
	err := affected.Accept(cachePath, q.Tree.Dir, q.New, q.Origins)
	if err == nil && listWasAsked {
		warn("-accept has recorded " + which + " as rebuilt, and lists none; leave it out to get the list")
	}
	return err
}

func oldSettings(from string, config cache.Config, tree string) (affected.Record, error) {
	if from == "" {
		record, err := affected.Accepted(config.Path, tree)
		if err == nil && record.OnlyConfigs {
			warn("the record is from a release that kept only buildflags.conf; edits of make.conf, included files and dialogs count from the next -accept on")
		}
		return record, err
	}
	if from == os.DevNull {
		old, err := affected.Gather(nil, tree)
		return affected.RecordOf(old), err
	}
	if _, err := source.Read(from); err != nil {
		return affected.Record{}, err
	}
	old, err := settingsWith(from, tree)
	for i, file := range old.Config { // It is an old version of the source, and no other file.
		if rest, found := strings.CutPrefix(file.Path, from); found {
			old.Config[i].Path = config.Source + rest
		}
	}
	return affected.RecordOf(old), err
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
	text, decodeErr := translate.Decode(input.Path, input.Data)
	return append([]string{}, strings.Fields(text)...), errors.Join(err, decodeErr)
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
			for _, file := range change.Files {
				fmt.Printf("\tchanged in %s\n", file)
			}
		}
	}
}
