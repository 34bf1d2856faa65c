package lint

import (
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// relativeIncludes finds a file that is named as if make read the source itself, and not its translation.
func (c *checker) relativeIncludes() {
	for node, within := range translate.Walk(c.nodes) {
		if d, isDirective := node.(*translate.Directive); isDirective && d.IsInclude() && c.Dialect == translate.BSD {
			c.checkInclude(d, within)
		}
	}
}

func (c *checker) checkInclude(d *translate.Directive, within []*translate.Branch) {
	written := maketext.Unquote(d.Args)
	name, fromParseDir := strings.CutPrefix(written, "${.PARSEDIR}/")
	isQuoted := written != d.Args
	if !isQuoted || filepath.IsAbs(name) || strings.Contains(name, "$") {
		return
	}
	isIn := func(dir string) bool { return source.StatOf(filepath.Join(dir, name)).Exists() }
	isInPort := func(origin string) bool { return isIn(c.Ports.PortDir(origin)) }
	makeFindsIt := slices.ContainsFunc(c.namedPorts(within), isInPort) || slices.ContainsFunc(realmake.SystemDirs(), isIn)
	home, _ := filepath.Abs(filepath.Dir(d.File))
	isMissed := !makeFindsIt && (d.Name == "include" || isIn(home))
	if !fromParseDir && !isMissed {
		return
	}

	path := filepath.Join(home, name)
	if rest, inHome := strings.CutPrefix(name, "~/"); inHome {
		path = "${HOME}/" + rest
	} else if !source.StatOf(d.File).Exists() {
		path = "/path/to/" + name
	}
	c.warn(d.Pos,
		"make looks for "+name+" beside the translation and in its own directory, not beside this file",
		`write the full path, as in "`+path+`"`)
}
