package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"buildflagsd/cache"
	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/advice/packagediff"
	"buildflagsd/internal/advice/plan"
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

// listInstalled is for a builder that brings the dependencies itself, and compiles all that it is given.
func listInstalled(s settings.Settings, flags affectedFlags) error {
	session, err := rebuildRequest{Request: plan.Request{NoFetch: true}}.open(s, false)
	if err != nil {
		return err
	}
	defer session.Close()
	p, err := session.Plan()
	printNotices(session.Notes)
	for _, step := range p.PassedOver {
		if step.IsFailure && step.Port.Err != nil {
			p.Steps = append(p.Steps, step) // To be safe.
		} else {
			notice(step.Origin + " is passed over: " + step.Why)
		}
	}
	for _, step := range p.Steps {
		if step.Was != "" {
			printChange(step.Change, session.Tree.Tree, flags.diff)
		}
	}
	return err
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
	changes, err := changesSince(old, query, find)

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

// changesSince returns the ports that have changed, in the order of the origins.
func changesSince(old record.Record, query affected.Query, find affected.Finder) ([]affected.Change, error) {
	origins, err := query.AllOrigins()
	if err != nil {
		return nil, err
	}
	var subjects []affected.Subject
	var unknown []string
	settingsOf := old.ByOrigin()
	for _, origin := range origins {
		if settings := settingsOf(origin); settings != nil {
			subjects = append(subjects, affected.Subject{Origin: origin, Old: settings})
		} else {
			unknown = append(unknown, origin)
		}
	}
	changes, err := affected.Since(subjects, query, find)
	if unknown != nil {
		const text = "no old config is recorded for %s and %d more; name one with -from, or run affected -accept after a rebuild"
		err = errors.Join(fmt.Errorf(text, unknown[0], len(unknown)-1), err)
	}
	return slices.DeleteFunc(changes, affected.Change.IsEmpty), err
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
	old, err := file.Read()
	if err == nil && !old.IsStarted() {
		const text = "no old config is recorded in %s; name one with -from, or run affected -accept after a rebuild"
		return record.Record{}, fmt.Errorf(text, file.Path)
	}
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
