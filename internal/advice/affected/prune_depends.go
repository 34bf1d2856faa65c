package affected

import (
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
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
		name, modifiers := piece.Variable()
		if strings.Contains(name, "$") || strings.Contains(modifiers, ":$") || isIndirect(modifiers) {
			return true
		}
	}
	return false
}
