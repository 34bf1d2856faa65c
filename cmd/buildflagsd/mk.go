package main

import (
	"os"

	"buildflagsd/cache"
	"buildflagsd/internal/settings"
)

var mkCommand = command{
	name:    "mk",
	summary: "Print buildflags.mk, with the paths in force.",
	example: "buildflagsd mk > buildflags.mk",
	run:     runMk,
}

func runMk(in *invocation) error {
	s, err := in.parse(0)
	if err != nil {
		return err
	}
	text, err := in.loader(s)
	if err != nil {
		return err
	}
	return printText(text)
}

// loader returns buildflags.mk for this program and these settings.
func (in *invocation) loader(s settings.Settings) ([]byte, error) {
	if err := s.Cache.Validate(); err != nil {
		return nil, err
	}
	program, err := os.Executable()
	return cache.Loader(cache.Paths{
		Source: s.Cache.Source, Cache: s.Cache.Path, Program: program, Settings: in.config, Tools: settings.ToolDir(),
	}), err
}
