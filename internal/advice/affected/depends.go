package affected

import (
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
)

// These are the ways in which make text can learn where it is.
var directoryDependent = lazy.Regexp(`(?m)CURDIR|OBJDIR|\bPWD\b|\.PATH|PKGPATH|BSD_PKG_MK` +
	`|^[^.\n][^=\n]*!=|^\.[A-Z]\S*!=|::!=|:sh\b|:!` + // Commands.
	`|:tA|:P\b|:mtime|include\s*(<|"[^/]|"[^"]*\$)|exists\s*\(\s*[^/\s]` + // Files.
	`|empty\s*\((?:[^:)]*|[^)]*:)\$`)

func dependsOnDirectory(text string) bool {
	return directoryDependent().MatchString(text) || isIndirect(text)
}

// isIndirect reports whether a name or a modifier comes from a variable, and so could be any of those.
func isIndirect(text string) bool {
	for _, piece := range maketext.Split(text) {
		if !piece.Expression {
			continue
		}
		if name, modifiers := piece.Variable(); strings.Contains(name, "$") || strings.Contains(modifiers, ":$") || isIndirect(modifiers) {
			return true
		}
	}
	return false
}

// A surrounding is make.conf and the included files, which cannot be pruned as a config can.
type surrounding struct {
	patterns           []maketext.Glob // Those that it compares .CURDIR with.
	dependsOnDirectory bool            // In any other way.
}

var directoryTest = lazy.Regexp(`(?:\$\{|empty\()\.CURDIR:[MN]([^:${}()\\\s]+)[})]`)

func surroundingOf(settings ...Settings) surrounding {
	var s surrounding
	var code strings.Builder
	for _, each := range settings {
		for _, file := range append([]source.File{each.MakeConf}, each.Included...) {
			for _, line := range makeconf.Lines(file.Data) {
				if line.Kind != makeconf.Loader && line.Kind != makeconf.Command {
					code.WriteString(s.withoutDirectoryTests(line) + "\n")
				}
			}
		}
	}
	s.dependsOnDirectory = dependsOnDirectory(strings.ReplaceAll(code.String(), "exists(${BUILDFLAGS})", ""))
	return s
}

// withoutDirectoryTests notes the patterns of a condition that only asks whether they match.
func (s *surrounding) withoutDirectoryTests(line makeconf.Line) string {
	if word, args := line.Directive(); word != "if" && word != "elif" || strings.ContainsAny(strings.ReplaceAll(args, `== ""`, ""), "=<>") {
		return line.Dotted()
	}
	return directoryTest().ReplaceAllStringFunc(line.Dotted(), func(test string) string {
		glob, err := maketext.ParseGlob(directoryTest().FindStringSubmatch(test)[1])
		if err != nil {
			return test
		}
		s.patterns = append(s.patterns, glob)
		return ""
	})
}

// viewOf returns a text that is equal for two directories which get the same.
func (s surrounding) viewOf(dir string) string {
	if s.dependsOnDirectory || strings.ContainsAny(dir, " \t") { // Make would compare each word.
		return dir
	}
	view := make([]byte, len(s.patterns))
	for i, glob := range s.patterns {
		if glob.Match(dir) {
			view[i] = 1
		}
	}
	return string(view)
}
