package replay

import (
	"fmt"
	"path/filepath"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// Some lines act without setting a variable that we can see. A replay shows them in variables of its own.
const (
	// DirectivesVariable collects lines such as ".export A".
	DirectivesVariable = ".DIRECTIVES"
	// EnvironmentPrefix stands before the name of each variable that .export-env has put into the environment.
	EnvironmentPrefix = "environment."
)

const (
	// A path with .. in it would lead through directories that have no copy.
	tidyModifiers   = `tW:C,/[^/]*[^/.]/[.][.]/,/,:C,/[^/]*[^/.]/[.][.]/,/,:C,/[^/]*[^/.]/[.][.]/,/,:C,/[^/]*[^/.]/[.][.]/,/,`
	includeTemplate = `.BFD.written=%s
.BFD.file=${.BFD.written:` + tidyModifiers + `}
.if exists(${.BFD.copy}${.BFD.file})
.include "${.BFD.copy}${.BFD.file}"
.elif !exists(${.BFD.absent}${.BFD.file})
%s
.endif`
	existsTemplate = `(exists(${.BFD.copy}${%s:L:` + tidyModifiers + `}) || ` +
		`exists(%[1]s) && !exists(${.BFD.absent}${%[1]s:L:` + tidyModifiers + `}))`
	// Make keeps no list of these exports.
	exportTemplate = `
.for .name in %s
` + EnvironmentPrefix + `${.name}:=${${.name}}
.endfor`
)

// redirected returns a makefile that includes the copies, and shows its directives in variables.
func redirected(file source.File, isCopied map[string]bool) string {
	text := makeconf.Anchored(file)
	asRecorded := existenceTests(text)
	return makeconf.Rewritten(text, func(line makeconf.Line) string {
		word, args := line.Directive()
		switch include := line.Include(); {
		case line.IncludesLoader():
			return realmake.IncludeLoader
		case include.Path != "" && !include.System:
			return redirectedInclude(line, filepath.Dir(file.Path), isCopied)
		case line.Kind == makeconf.Control:
			return asRecorded.Replace(line.Raw)
		case word == "export-env" || word == "export-literal":
			return shown(line) + fmt.Sprintf(exportTemplate, args)
		case actsUnseen(line):
			return shown(line)
		}
		return line.Raw
	})
}

// existenceTests rewrites the exists() that guards an include, so that it asks whether the file was there at the time.
func existenceTests(text string) *strings.Replacer {
	var pairs []string
	for _, line := range makeconf.Lines(text) {
		path := line.Include().Path
		if line.IncludesLoader() {
			pairs = append(pairs, "exists("+path+")", "1")
		} else if path != "" {
			pairs = append(pairs, "exists("+path+")", fmt.Sprintf(existsTemplate, path))
		}
	}
	return strings.NewReplacer(pairs...)
}

func actsUnseen(line makeconf.Line) bool {
	switch {
	case line.Variable == ".MAKE.JOBS":
		return false // It changes no package.
	case strings.HasPrefix(line.Variable, ".BFD."):
		return false // The translation has guards of its own.
	case line.Variable == "BUILDFLAGS_CONF", line.Variable == "BUILDFLAGS_USER":
		return true // These two swap the config for one that we do not know.
	}
	word, _ := line.Directive()
	steersMake := line.Kind != makeconf.Command && strings.HasPrefix(line.Code, ".MAKE")
	return strings.Contains(word, "export") || steersMake || strings.HasPrefix(line.Variable, ".")
}

func shown(line makeconf.Line) string {
	return DirectivesVariable + "+=" + line.Dotted() + "\n" + line.Raw
}

func redirectedInclude(line makeconf.Line, beside string, isCopied map[string]bool) string {
	path, original := line.Include().Path, line.Raw
	if !filepath.IsAbs(path) && !maketext.StartsExpression(path) {
		neighbour := filepath.Join(beside, path)
		if isCopied[neighbour] || filepath.IsAbs(neighbour) && maketext.HasExpression(path) {
			return fmt.Sprintf(includeTemplate, maketext.Literal(beside)+"/"+path, `.sinclude "`+path+`"`)
		}
		path = "${.CURDIR}/" + path
	}
	return fmt.Sprintf(includeTemplate, path, original)
}
