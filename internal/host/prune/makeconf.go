package prune

import (
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
)

// Makefiles are make.conf and the included files. They cannot be pruned as a
// config can, but most only test .CURDIR against a few patterns.
type Makefiles struct {
	patterns           []maketext.Glob
	dependsOnDirectory bool // In any other way.
}

var directoryTest = lazy.Regexp(`(?:\$\{|empty\()\.CURDIR:[MN]([^:${}()\\\s]+)[})]`)

// Scan finds the ways in which files tell one directory from another.
func Scan(files []source.File) Makefiles {
	var m Makefiles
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
func (m *Makefiles) withoutDirectoryTests(line makeconf.Line) string {
	word, args := line.Directive()
	isCondition := word == "if" || word == "elif"
	comparesValues := strings.ContainsAny(strings.ReplaceAll(args, `== ""`, ""), "=<>")
	if !isCondition || comparesValues {
		return line.Dotted()
	}
	return directoryTest().ReplaceAllStringFunc(line.Dotted(), func(test string) string {
		glob, err := maketext.ParseGlob(directoryTest().FindStringSubmatch(test)[1])
		if err != nil {
			return test
		}
		m.patterns = append(m.patterns, glob)
		return ""
	})
}

// Key returns a text that is equal for two directories which get the same from the files.
func (m Makefiles) Key(dir string) string {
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
