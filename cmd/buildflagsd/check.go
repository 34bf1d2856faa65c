package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"buildflagsd/cache"
	"buildflagsd/internal/advice/lint"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/internal/service/settings"
	"buildflagsd/translate"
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
	options := lint.Options{UserSource: cache.UserSource()}
	in.flags.BoolVar(&options.AskMake, "make", false, "also have make parse the result and evaluate the ports that it names, which runs their commands")
	in.treeFlag()
	s, err := in.parse(unlimited)
	if err != nil {
		return err
	}
	options.Tree, options.Progress, options.Ports = s.KnownTree(), progress(), portsTree(s)
	options.Notice = notice
	configs, err := configsToCheck(in, s)
	findings := []lint.Finding{}
	var files []source.File
	for _, config := range configs {
		options.Dialect, options.Builder = config.dialect, config.builder
		options.Source, options.Published, options.MakeConf = config.source, config.published, config.makeConf
		found, makeErr := lint.Check(config.files, options)
		// Outputs may share a source.
		found = slices.DeleteFunc(found, func(f lint.Finding) bool { return slices.Contains(findings, f) })
		findings, files, err = append(findings, found...), append(files, config.files...), errors.Join(err, makeErr)
	}
	if *asJSON {
		err = errors.Join(err, printJSON(map[string][]lint.Finding{"findings": findings}))
	} else {
		for _, finding := range findings {
			fmt.Print(finding.Format(files))
		}
	}
	if err == nil && slices.ContainsFunc(findings, func(f lint.Finding) bool { return *strict || f.Severity == lint.Error }) {
		return errReported
	}
	return err
}

// A config is files that are translated together.
type config struct {
	files                       []source.File
	dialect                     translate.Dialect
	builder                     lint.Builder
	source, published, makeConf string
}

func configOf(output cache.Output) config {
	return config{dialect: output.Dialect, builder: lint.BuilderOf(output.Path), published: output.Path}
}

// configsToCheck returns the named files, or else what make reads and each output's source.
func configsToCheck(in *invocation, s settings.Settings) ([]config, error) {
	if len(in.operands) > 0 {
		files, err := readFiles(in.operands)
		named := config{makeConf: realmake.Conf()}
		for _, output := range s.Cache.Outputs {
			if isItsOwn := !source.SameFile(output.Source, s.Cache.Source); isItsOwn && source.SameFile(output.Source, in.operands[0]) {
				named = configOf(output)
			}
		}
		named.files = files
		return []config{named}, err
	}
	var configs []config
	var failures error
	add := func(user, path string, c config) {
		var err error
		c.source = path
		if c.files, err = source.InForce(user, path); err == nil && len(c.files) == 0 {
			notice(fmt.Sprintf("there is no %s, so it gives no settings", path))
		}
		configs, failures = append(configs, c), errors.Join(failures, err)
	}
	system := config{published: s.Cache.Path, makeConf: realmake.Conf()}
	if in.source != "" && in.cache == "" {
		system.published = "" // A draft, most likely, which the system's cache will never show.
	}
	add(cache.UserSource(), s.Cache.Source, system)
	for _, output := range s.Cache.Outputs {
		if _, err := source.ReadAll(output.Source); output.Source != "" && errors.Is(err, fs.ErrNotExist) {
			failures = errors.Join(failures, fmt.Errorf("%w; mend the source of the output %s", err, output.Path))
			continue
		}
		add("", cmp.Or(output.Source, s.Cache.Source), configOf(output))
	}
	return configs, failures
}
