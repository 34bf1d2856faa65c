package adopt

import (
	"maps"
	"slices"
	"strings"

	"buildflagsd/internal/advice/importer"
	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/translate"
)

// sampleDirectories returns a directory for each pattern that has a say in a variable of make.conf. They need not exist.
func (p *planner) sampleDirectories(config []translate.Node) []string {
	text, _ := importer.Convert(p.MakeConf, p.conf, p.lines) // What it refuses is no location.
	original, _ := translate.Parse("", string(text))
	dirs := map[string]bool{"/nowhere": true, "/usr/src": true, p.Tree + "/category/port": true}
	for node, within := range translate.Walk(append(original, config...)) {
		a, ok := node.(*translate.Assign)
		if !ok || !slices.ContainsFunc(p.lines, func(line makeconf.Line) bool { return line.Variable == a.Name }) {
			continue
		}
		for _, branch := range within {
			for _, pattern := range patternsOf(branch) {
				if glob, err := maketext.ParseGlob(pattern); err == nil {
					dirs[glob.Example(p.Tree)] = true
					dirs[glob.Example("/elsewhere")] = true
				}
			}
		}
	}
	return slices.Sorted(maps.Keys(dirs))
}

var testedName = lazy.Regexp(`(?:defined\(|\.\s*(?:el)?ifn?def\s+)(\w+)`)

// patternsOf returns the patterns of a location, or those in a condition such as ${.CURDIR:M*/www/*}.
func patternsOf(branch *translate.Branch) []string {
	var patterns []string
	for _, pattern := range slices.Concat(branch.Location...) {
		patterns = append(patterns, pattern.Text)
	}
	for _, test := range maketext.DirectoryTests(branch.String()) {
		patterns = append(patterns, test.Pattern)
	}
	return patterns
}

// preambles returns make texts that each have make pretend to be in dir. The second, if there is one,
// also defines every variable that make.conf tests, so that the lines under .ifdef BATCH are tried too.
func (p *planner) preambles(dir string) []string {
	plain := ".CURDIR:=" + maketext.Literal(dir) + "\n"
	if strings.Contains(p.conf, "PKGPATH") {
		plain += "PKGPATH=${.CURDIR:H:T}/${.CURDIR:T}\n"
	}
	defining := plain
	for _, match := range testedName().FindAllStringSubmatch(p.conf, -1) {
		defining += match[1] + "?=yes\n"
	}
	return slices.Compact([]string{plain, defining})
}
