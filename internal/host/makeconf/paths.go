package makeconf

import (
	"os"
	"path/filepath"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/source"
)

// This file guesses, without make, which files a path such as ${LOCALBASE}/etc/${.CURDIR:T}.mk may name.

// Matches returns the files that a path may name, and whether it can tell.
// Make looks for a relative one beside the file that names it, and then in its own directory.
func (in Included) Matches(path, beside string) (files []string, known bool) {
	known = true
	for _, pattern := range in.patterns(path, 0) {
		inAnyDirectory := strings.HasPrefix(pattern, "*")
		hasAnyName := strings.Trim(filepath.Base(pattern), "*?") == ""
		if inAnyDirectory || hasAnyName {
			known = false
			continue
		}
		dirs := []string{""}
		if !filepath.IsAbs(pattern) {
			dirs = append(in.portDirs(), maketext.EscapeGlob(beside))
		}
		for _, dir := range dirs {
			if full := filepath.Join(dir, pattern); filepath.IsAbs(full) {
				found, _ := filepath.Glob(full)
				files = append(files, found...)
			}
		}
	}
	return files, known
}

// portDirs returns a glob for the tree's ports, if there is a tree.
func (in Included) portDirs() []string {
	if in.tree == "" {
		return nil
	}
	return []string{maketext.EscapeGlob(source.Physical(in.tree)) + "/*/*"}
}

// anything stands for a value that is not known, such as the name or the origin of a port.
var anything = []string{"*", "*/*"}

// patterns returns a glob for each way in which text may expand.
func (in Included) patterns(text string, depth int) []string {
	const maxDepth, maxPatterns = 8, 1000
	all := []string{""}
	for _, piece := range maketext.Split(text) {
		choices := []string{maketext.EscapeGlob(piece.Text)}
		if piece.Expression {
			choices = in.choices(piece, depth)
		}
		if depth > maxDepth || len(all)*len(choices) > maxPatterns {
			return anything
		}
		var longer []string
		for _, start := range all {
			for _, choice := range choices {
				longer = append(longer, start+choice)
			}
		}
		all = longer
	}
	return all
}

var (
	// onlyADefault matches no modifiers at all, or just one :U.
	onlyADefault = lazy.Regexp(`^(?::U((?:[^:\\]|\\.)*))?$`)
	escape       = lazy.Regexp(`\\(.)`)
)

// choices returns a glob for each value that an expression may have.
func (in Included) choices(expression maketext.Piece, depth int) []string {
	name, modifiers := expression.Variable()
	if name == ".CURDIR" && strings.HasSuffix(modifiers, ":T") {
		return []string{"?*"} // One name, and so no absolute path.
	}
	match := onlyADefault().FindStringSubmatch(modifiers)
	if match == nil {
		return anything
	}
	choices := in.givenFromOutside(name)
	if modifiers != "" {
		defaultValue := escape().ReplaceAllString(match[1], "$1")
		choices = append(choices, in.patterns(defaultValue, depth+1)...)
	}
	for _, value := range in.values[name] {
		for _, pattern := range in.patterns(value, depth+1) {
			choices = append(choices, strings.Fields(pattern)...)
		}
	}
	if choices == nil {
		return anything
	}
	return choices
}

// givenFromOutside returns globs for the value that a variable has from make, the framework or the environment.
func (in Included) givenFromOutside(name string) []string {
	value, isSet := os.LookupEnv(name)
	switch {
	case name == ".CURDIR":
		return in.portDirs()
	case name == "LOCALBASE" && value == "":
		return []string{"/usr/local"}
	case name == "PORTSDIR" && value == "" && in.tree != "":
		return []string{maketext.EscapeGlob(in.tree)}
	case isSet:
		return []string{maketext.EscapeGlob(value)}
	}
	return nil
}
