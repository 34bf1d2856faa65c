package main

import (
	"buildflagsd/internal/host/source"
	"buildflagsd/internal/service/settings"
	"buildflagsd/translate"
)

var translateCommand = command{
	name:      "translate",
	arguments: "[-verbatim | -exact] [-dialect bmake|gnu|dmake] [-root DIR] [FILE...]",
	summary:   "Print the make text for the files, or for standard input.",
	example:   "echo '*/www/firefox {WITH_DEBUG}' | buildflagsd translate",
	run:       runTranslate,
}

func runTranslate(in *invocation) error {
	verbatim := in.flags.Bool("verbatim", false, "leave quoted text untouched, as bsda2's manual shows it")
	exact := in.flags.Bool("exact", false, "write conditions that are right in every directory, as the cache does")
	var options translate.Options
	in.flags.Func("dialect", "the `make` to write for: bmake, gnu or dmake (default bmake)", func(name string) (err error) {
		options.Dialect, err = translate.ParseDialect(name)
		return err
	})
	root := in.flags.String("root", "/", "resolve symlinks inside this `directory`, or nowhere if it is none")
	if _, err := in.parse(unlimited); err != nil {
		return err
	}
	if *root != settings.NoRoot && *root != "" {
		if err := source.CheckRoot(*root); err != nil {
			return err
		}
		options.Resolve = translate.ResolveIn(*root)
	}
	switch {
	case *verbatim && (*exact || options.Dialect != translate.BSD):
		return usagef("-verbatim does not go with %s", "-exact or another dialect")
	case *verbatim:
		options.Form = translate.Verbatim
	case *exact:
		options.Form = translate.Exact
	}
	files, err := filesToTranslate(in)
	if err != nil {
		return err
	}
	text, err := source.Translate(files, options)
	if err != nil {
		return err
	}
	return printText(text)
}

func filesToTranslate(in *invocation) ([]source.File, error) {
	switch {
	case len(in.operands) > 0:
		return readFiles(in.operands)
	case in.source != "":
		return source.ReadAll(in.source)
	}
	return readFiles([]string{"-"})
}
