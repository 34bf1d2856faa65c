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
	in.flags.BoolVar(&options.AskMake, "make", false,
		"also have make parse the result and evaluate the ports that it names, which runs their commands")
	in.mayRunMake = &options.AskMake
	in.treeFlag()
	s, err := in.parse(unlimited)
	if err != nil {
		return err
	}
	options.Tree = s.KnownTree()
	options.Progress = progress()
	options.Ports = portsTree(s)
	options.Notice = notice
	configs, err := configsToCheck(in, s)
	findings := []lint.Finding{}
	var files []source.File
	for _, config := range configs {
		found, makeErr := config.check(options)
		err = errors.Join(err, makeErr)
		// Outputs may share a source.
		found = slices.DeleteFunc(found, func(f lint.Finding) bool { return slices.Contains(findings, f) })
		findings = append(findings, found...)
		files = append(files, config.files...)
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

func (c config) check(options lint.Options) ([]lint.Finding, error) {
	options.Dialect = c.dialect
	options.Builder = c.builder
	options.Source = c.source
	options.Published = c.published
	options.MakeConf = c.makeConf
	return lint.Check(c.files, options)
}

// read fills in the files of the config's source, after those of the user's own if that is not "".
func (c *config) read(userSource string) (err error) {
	c.files, err = source.InForce(userSource, c.source)
	if err == nil && len(c.files) == 0 {
		notice(fmt.Sprintf("there is no %s, so it gives no settings", c.source))
	}
	return err
}

func configOf(output cache.Output) config {
	return config{dialect: output.Dialect, builder: lint.BuilderOf(output.Path), published: output.Path}
}

// configsToCheck returns the named files, or else what make reads and each output's source.
func configsToCheck(in *invocation, s settings.Settings) ([]config, error) {
	if len(in.operands) > 0 {
		named, err := namedConfig(in.operands, s.Cache)
		return []config{named}, err
	}
	system := config{source: s.Cache.Source, published: s.Cache.Path, makeConf: realmake.Conf()}
	if in.source != "" && in.cache == "" {
		system.published = "" // A draft, most likely, which the system's cache will never show.
	}
	failures := system.read(cache.UserSource())
	configs := []config{system}
	for _, output := range s.Cache.Outputs {
		_, err := source.ReadAll(output.Source)
		if output.Source != "" && errors.Is(err, fs.ErrNotExist) {
			failures = errors.Join(failures, fmt.Errorf("%w; mend the source of the output %s", err, output.Path))
			continue
		}
		c := configOf(output)
		c.source = cmp.Or(output.Source, s.Cache.Source)
		failures = errors.Join(failures, c.read(""))
		configs = append(configs, c)
	}
	return configs, failures
}

// namedConfig reads the files on the command line. If the first is an output's own source, they are checked as that output.
func namedConfig(names []string, system cache.Config) (config, error) {
	files, err := readFiles(names)
	named := config{makeConf: realmake.Conf()}
	for _, output := range system.Outputs {
		hasOwnSource := !source.SameFile(output.Source, system.Source)
		if hasOwnSource && source.SameFile(output.Source, names[0]) {
			named = configOf(output)
		}
	}
	named.files = files
	return named, err
}
