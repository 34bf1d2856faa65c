package affected

import (
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
)

// makefiles are make.conf and the included files. They cannot be pruned as a
// config can, but most only test .CURDIR against a few patterns.
type makefiles struct {
	patterns           []maketext.Glob
	dependsOnDirectory bool // In any other way.
}

// scanMakefiles finds the ways in which files tell one directory from another.
func scanMakefiles(files []source.File) makefiles {
	var m makefiles
	var code strings.Builder
	for _, file := range files {
		for _, line := range makeconf.Lines(file.Data) {
			if line.Kind != makeconf.Loader && line.Kind != makeconf.Command {
				code.WriteString(m.withoutDirectoryTests(line) + "\n")
			}
		}
	}
	m.dependsOnDirectory = dependsOnDirectory(strings.ReplaceAll(code.String(), "exists(${BUILDFLAGS})", ""))
	return m
}

// withoutDirectoryTests notes the patterns of a condition that only asks whether they match.
func (m *makefiles) withoutDirectoryTests(line makeconf.Line) string {
	word, args := line.Directive()
	isCondition := word == "if" || word == "elif"
	comparesValues := strings.ContainsAny(strings.ReplaceAll(args, `== ""`, ""), "=<>")
	if !isCondition || comparesValues {
		return line.Dotted()
	}
	rest := line.Dotted()
	for _, test := range maketext.DirectoryTests(rest) {
		glob, err := maketext.ParseGlob(test.Pattern)
		if err == nil && test.IsWhole && !strings.ContainsAny(test.Pattern, `$\`) {
			m.patterns = append(m.patterns, glob)
			rest = strings.Replace(rest, test.Text, "", 1)
		}
	}
	return rest
}

// Key returns a text that is equal for two directories which get the same from the files.
func (m makefiles) Key(dir string) string {
	if m.dependsOnDirectory || strings.ContainsAny(dir, " \t") { // Make would compare each word.
		return dir
	}
	key := make([]byte, len(m.patterns))
	for i, glob := range m.patterns {
		if glob.Match(dir) {
			key[i] = 1
		}
	}
	return string(key)
}
