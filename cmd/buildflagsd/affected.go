package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"buildflagsd/cache"
	"buildflagsd/internal/action/rebuild"
	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/advice/packagediff"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/record"
	"buildflagsd/internal/host/source"
	"buildflagsd/internal/service/settings"
	"buildflagsd/translate"
)

var affectedCommand = command{
	name:      "affected",
	arguments: "[-installed] [-rebuild] [-order] [-diff] [-accept] [-from FILE] [-tree DIR] [ORIGIN... | -]",
	summary:   "List the ports whose settings have changed, or whose package would.",
	example:   "buildflagsd affected -installed -order",
	run:       runAffected,
}

type affectedFlags struct {
	from                                    string
	installed, rebuild, order, diff, accept bool
}

func runAffected(in *invocation) error {
	var flags affectedFlags
	in.pathFlag(&flags.from, "from", "the old config `file` (default what -accept recorded)")
	in.treeFlag()
	in.flags.BoolVar(&flags.installed, "installed", false, "list the installed packages that rebuild would build, as origin[@flavor]")
	in.flags.BoolVar(&flags.rebuild, "rebuild", false, "ask each port, and list only those whose package would differ")
	in.flags.BoolVar(&flags.order, "order", false, "print each port after those that it depends on")
	in.flags.BoolVar(&flags.diff, "diff", false, "show each port's reason, and the files that changed")
	in.flags.BoolVar(&flags.accept, "accept", false, "record the present settings as the old ones, of the origins or of all ports")
	s, err := in.parse(unlimited)
	switch {
	case err != nil:
		return err
	case flags.accept && flags.from != "":
		return usagef("-accept records the present config, so it takes no %s", "-from")
	case flags.installed && (flags.accept || flags.from != "" || len(in.operands) > 0):
		return usagef("%s asks pkg for the packages and their past, so it takes no origins, -from or -accept", "-installed")
	case flags.installed:
		return listInstalled(s, flags)
	}

	query := affected.Query{Tree: portsTree(s), Progress: progress()}
	if query.New, err = presentSettings(s); err != nil {
		return err
	}
	words, err := wordsFrom(in.operands)
	if err != nil {
		return err
	}
	var badOrigins error
	if words != nil {
		query.Origins, badOrigins = query.Tree.CleanOrigins(words)
		query.Origins = followMoves(query.Tree.Tree, query.Origins)
	}
	if flags.accept {
		return errors.Join(badOrigins, acceptPorts(s, query, flags))
	}
	return errors.Join(badOrigins, listAffected(s, query, flags))
}

func listInstalled(s settings.Settings, flags affectedFlags) error {
	request, err := rebuildRequest(s, nil)
	if err != nil {
		return err
	}
	plan, err := rebuild.NewPlan(request)
	if err != nil {
		return err
	}
	defer plan.Close()
	for _, note := range plan.Notes {
		notice(note)
	}
	for _, outcome := range plan.PassedOver {
		notice(outcome.Origin + " is passed over: " + outcome.Why)
	}
	for _, job := range plan.Jobs {
		printChange(job.Change, request.Tree.Tree, flags.diff)
	}
	return nil
}

func listAffected(s settings.Settings, query affected.Query, flags affectedFlags) error {
	old, err := oldSettings(s, flags.from)
	if err != nil {
		return err
	}
	warnOfUnknownIncludes(query.New)
	find, treeErr := affected.Find, query.Tree.Check()
	if flags.rebuild && treeErr != nil {
		warn(fmt.Sprintf("%v; listing every port whose settings differ", treeErr))
	} else if flags.rebuild {
		find = packagediff.Find
	}
	changes, err := affected.Since(old.ByOrigin(), query, find)

	var origins []string
	byOrigin := map[string]affected.Change{}
	for _, change := range changes {
		origins = append(origins, change.Origin)
		byOrigin[change.Origin] = change
	}
	if flags.order && treeErr != nil {
		warn("without the framework the ports cannot be put in order")
	} else if flags.order {
		sorted, warnings, orderErr := affected.InOrder(origins, query.New, query.Tree, query.Progress)
		printWarnings(warnings)
		origins, err = sorted, errors.Join(err, orderErr)
	}
	for _, origin := range origins {
		printChange(byOrigin[origin], query.Tree.Tree, flags.diff)
	}
	return err
}

func acceptPorts(s settings.Settings, q affected.Query, flags affectedFlags) error {
	if q.Origins != nil && len(q.Origins) == 0 {
		return nil
	}
	which := "all ports"
	if q.Origins != nil {
		which = "the named ports"
	}
	for _, origin := range q.Origins {
		if ports.IsTree(q.Tree.Dir) && !source.StatOf(q.Tree.PortDir(origin)).Exists() {
			notice(origin + " is not in " + q.Tree.Dir)
		}
	}
	err := installed.Accept(recordFile(s), q.New, q.Tree.Tree, q.Origins)
	if err == nil && (flags.rebuild || flags.order || flags.diff) {
		warn("-accept has recorded " + which + " as rebuilt, and lists none; leave it out to get the list")
	}
	return err
}

func oldSettings(s settings.Settings, from string) (record.Record, error) {
	if from != "" {
		config, err := oldConfig(from, s.Cache.Source)
		if err != nil {
			return record.Record{}, err
		}
		old, err := buildsettings.Gather(config, s.PortsTree())
		return record.Of(old), err
	}
	file := recordFile(s)
	if !file.Exists() {
		const text = "no old config is recorded in %s; name one with -from, or run affected -accept after a rebuild"
		return record.Record{}, fmt.Errorf(text, file.Path)
	}
	old, err := file.Read()
	if err == nil && old.OnlyConfigs {
		warn("the record is from a release that kept only buildflags.conf; " +
			"edits of make.conf, included files and dialogs count from the next -accept on")
	}
	return old, err
}

// oldConfig reads the file of -from as an old version of the source.
func oldConfig(from, sourcePath string) ([]source.File, error) {
	if from == os.DevNull {
		return nil, nil
	}
	if _, err := source.Read(from); err != nil {
		return nil, err
	}
	config, err := source.InForce(cache.UserSource(), from)
	if err = errors.Join(err, source.Check(config)); err != nil { // An error must name the file as the user did.
		return nil, err
	}
	for i, file := range config {
		if rest, found := strings.CutPrefix(file.Path, from); found {
			config[i].Path = sourcePath + rest
		}
	}
	return config, nil
}

// wordsFrom returns nil, for the whole tree, only if there are no operands.
func wordsFrom(operands []string) ([]string, error) {
	if !slices.Contains(operands, "-") {
		return operands, nil
	}
	if len(operands) > 1 {
		return nil, usageError{errors.New("give origins or -, not both")}
	}
	input, err := source.ReadFrom("<stdin>", os.Stdin)
	text, decodeErr := translate.Decode(input.Path, input.Data)
	return ports.WordsOfList(text), errors.Join(err, decodeErr)
}
