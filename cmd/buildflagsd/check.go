package main

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"buildflagsd/cache"
	"buildflagsd/internal/lint"
	"buildflagsd/internal/ports"
	"buildflagsd/internal/settings"
	"buildflagsd/internal/source"
)

var checkCommand = command{
	name:      "check",
	arguments: "[-json] [-strict] [-make] [-tree DIR] [FILE...]",
	summary:   "Report errors, and warn of what was probably not meant.",
	example:   "buildflagsd check -strict",
	run:       runCheck,
}

func runCheck(in *invocation) error {
	asJSON := in.flags.Bool("json", false, "print JSON")
	strict := in.flags.Bool("strict", false, "exit 1 on warnings too")
	options := lint.Options{Tree: ports.Find()}
	in.flags.BoolVar(&options.AskMake, "make", false, "also have make parse the result, which runs the config's commands")
	in.treeFlag(&options.Tree)
	s, err := in.parse(unlimited)
	if err != nil {
		return err
	}
	configs, err := configsToCheck(in, s)
	findings := []lint.Finding{}
	for _, files := range configs {
		found, makeErr := lint.Check(files, options)
		findings, err = append(findings, found...), errors.Join(err, makeErr)
	}
	if *asJSON {
		err = errors.Join(err, printJSON(map[string][]lint.Finding{"findings": findings}))
	} else {
		for _, finding := range findings {
			fmt.Print(finding.Format(slices.Concat(configs...)))
		}
	}
	if err == nil && slices.ContainsFunc(findings, func(f lint.Finding) bool { return *strict || f.Severity == lint.Error }) {
		return errReported
	}
	return err
}

// configsToCheck returns the named files, or else what make reads and each output's source.
func configsToCheck(in *invocation, s settings.Settings) ([][]source.File, error) {
	if len(in.operands) > 0 {
		files, err := readFiles(in.operands)
		return [][]source.File{files}, err
	}
	files, err := source.InForce(cache.UserSource(), s.Cache.Source)
	if err == nil && len(files) == 0 {
		fmt.Fprintf(os.Stderr, "buildflagsd: there is no %s, so there are no settings\n", s.Cache.Source)
	}
	configs := [][]source.File{files}
	sources, _ := s.Cache.Files()
	for i, path := range sources {
		if !slices.Contains(sources[:i], path) && i > 0 {
			snapshot := source.Take(path)
			configs, err = append(configs, snapshot.Files), errors.Join(err, snapshot.Err)
		}
	}
	return configs, err
}
