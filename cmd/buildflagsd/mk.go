package main

import (
	"os"

	"buildflagsd/cache"
	"buildflagsd/internal/service/settings"
)

var mkCommand = command{
	name:      "mk",
	arguments: "[-program FILE]",
	summary:   "Print buildflags.mk, with the paths in force.",
	example:   "buildflagsd mk > buildflags.mk",
	run:       runMk,
	forMake:   true,
}

func runMk(in *invocation) error {
	var program string
	in.pathFlag(&program, "program", "name this `file` as the program, not the one that is running")
	if err := in.parseFlags(0); err != nil {
		return err
	}
	// A package is being staged, and the settings of the host that builds it have no say.
	in.skipDefaultConfig = program != "" && in.source != "" && in.cache != ""
	s, err := in.settings()
	if err != nil {
		return err
	}
	text, err := in.loader(s, program)
	if err != nil {
		return err
	}
	return printText(text)
}

// loader returns buildflags.mk for these settings, and for this program if none is named.
func (in *invocation) loader(s settings.Settings, program string) ([]byte, error) {
	if err := s.Cache.Validate(); err != nil {
		return nil, err
	}
	var err error
	if program == "" {
		program, err = os.Executable()
	}
	return cache.Loader(cache.Paths{
		Source:   s.Cache.Source,
		Cache:    s.Cache.Path,
		Program:  program,
		Settings: in.config,
		Tools:    settings.ToolDir(),
	}), err
}
