package cache

import (
	_ "embed"
	"strings"

	"buildflagsd/internal/base/beside"
	"buildflagsd/internal/base/maketext"
)

var (
	//go:embed buildflags.mk.in
	loaderTemplate string
	//go:embed load.mk.in
	loadTemplate string
)

// Paths are what buildflags.mk uses unless make is told otherwise.
type Paths struct {
	Source, Cache string
	Program       string // buildflagsd itself.
	Settings      string // The TOML file for the program, or "" for its default.
	Tools         string // The directory of ccache and distcc.
}

// Loader returns buildflags.mk.
func Loader(paths Paths) []byte {
	load := func(checked string) string { return strings.ReplaceAll(loadTemplate, "@CHECKED@", checked) }
	whole := strings.NewReplacer(
		"@LOAD_USER@\n", load("_BUILDFLAGS_CHECKED_USER"),
		"@LOAD_SYSTEM@\n", load("_BUILDFLAGS_CHECKED"),
	).Replace(loaderTemplate)
	settings := ""
	if paths.Settings != "" {
		settings = " -config " + maketext.CommandWord(paths.Settings)
	}
	return []byte(maketext.Fill(whole,
		"@SOURCE@", maketext.Literal(paths.Source),
		"@CACHE@", maketext.Literal(paths.Cache),
		"@PROGRAM@", maketext.Literal(paths.Program),
		"@TOOLS@", maketext.Literal(paths.Tools),
		"@PRESETS@", beside.Presets,
		"@SETTINGS@", settings,
		"@TEXT@", `tW:S/\$/&&/g`,
	))
}
