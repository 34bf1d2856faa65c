package lint

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

const (
	codeTooEarly = "too-early"
	codeInclude  = "relative-include"
)

var (
	// A port and its framework work these out, so no caller gives them. The tree knows many more.
	ofThePort = lazy.Regexp(`^(ARCH|OPSYS|OSREL|OSVERSION|PORTNAME|PORTVERSION|PKGNAME|PKGORIGIN|PORT_OPTIONS|CATEGORIES|USES)$`)
	ofTheTree = lazy.Regexp(`^(PORTSDIR|LOCALBASE|PREFIX|FLAVOR)$`)
	ofAnyMake = lazy.Regexp(`^(\..*|MAKE|MAKE_VERSION|MAKEFILE|MACHINE.*|HOME|PATH|PWD|USER|LOGNAME|SHELL|LANG|LC_.*|TERM|TMPDIR|UID)$`)
	// Not even a builder has set these.
	portTest  = lazy.Regexp(`(?:defined\(|\.(?:el)?ifn?def\s+)(PORTNAME|PORTVERSION|PKGNAME|PORT_OPTIONS|CATEGORIES|USES)\b`)
	emptyTest = lazy.Regexp(`empty\((\w+:[^)]*)\)`)

	earlyFixes = map[string]string{
		"ARCH": "write ${MACHINE_ARCH}, which make itself sets", "PORTSDIR": "write the path, such as /usr/ports",
		"LOCALBASE": "write ${LOCALBASE:U/usr/local}", "PREFIX": "write ${PREFIX:U/usr/local}",
		"PORTNAME": "use a location, such as */www/firefox", "PKGORIGIN": "use a location, such as */www/firefox", "PKGNAME": "use a location, such as */www/firefox",
	}
)

// checkTooEarly finds variables in text that make expands at once, before the port has set them.
func (c *checker) checkTooEarly(node translate.Node, within []*translate.Branch) {
	switch node := node.(type) {
	case *translate.Assign:
		for _, piece := range maketext.Split(node.Value) {
			// A := keeps a plain reference to what is undefined.
			if node.Operator == "!=" || node.Operator == ":=" && piece.Expression && strings.Contains(piece.Text, ":") {
				c.checkExpanded(node.Pos, piece.Text, within)
			}
		}
	case *translate.Directive:
		if node.IsInclude() {
			c.checkExpanded(node.Pos, node.Args, within)
		}
	case *translate.Loop:
		c.checkExpanded(node.Pos, node.Args, within)
	case *translate.Block:
		for _, branch := range node.Branches {
			if match := portTest().FindStringSubmatch(branch.String()); match != nil {
				c.checkExpanded(branch.Pos, "${"+match[1]+"}", within)
			}
			c.checkExpanded(branch.Pos, emptyTest().ReplaceAllString(branch.String(), "$${$1}"), append(slices.Clip(within), branch))
		}
	}
}

func (c *checker) checkExpanded(pos translate.Pos, text string, within []*translate.Branch) {
	if !c.nested || c.warned[pos] || !strings.Contains(text, "$") || c.Dialect != translate.BSD {
		return
	}
	for _, piece := range maketext.Split(text) {
		if !piece.Expression {
			continue
		}
		name, modifiers := piece.Variable()
		if c.isUnsetYet(name, modifiers, within) {
			fix := earlyFixes[name]
			if name == "FLAVOR" {
				fix = "write " + flavorExpression(c.defaultFlavor(within))
			} else if fix == "" {
				fix = "use it only in a value that is assigned with = or +=, or move this into the port's Makefile.local"
			}
			c.warn(pos, codeTooEarly, name+" has no value yet when make.conf is read", fix)
			return
		}
	}
}

func (c *checker) isUnsetYet(name, modifiers string, within []*translate.Branch) bool {
	_, isPreset := builderPresets[name]
	hasDefault := strings.HasPrefix(modifiers, ":U") && modifiers != ":U" && !strings.HasPrefix(modifiers, ":U:")
	isGuarded := slices.ContainsFunc(within, func(b *translate.Branch) bool {
		return strings.Contains(b.String(), "defined("+name+")") || b.String() == ".ifdef "+name
	})
	inPkgsrc := ports.IsPkgsrc(c.Tree) || mentions(within, "pkgsrc") || mentions(within, "BSD_PKG_MK")
	if c.set[name] || hasDefault || isGuarded || inPkgsrc || isPreset && c.Builder != NoBuilder ||
		ofAnyMake().MatchString(name) || slices.Contains(setBySystem, name) || !c.reachesPorts(within) || c.words().early.Assigned[name] {
		return false
	}
	// With a modifier, the author may well allow for a variable that only some callers give.
	return ofThePort().MatchString(name) || modifiers == "" && (ofTheTree().MatchString(name) || c.words().framework.Assigned[name] && settableName().MatchString(name))
}

// defaultFlavor returns that of the one port that a block is about, or "".
func (c *checker) defaultFlavor(within []*translate.Branch) string {
	if origins := c.namedPorts(within); len(origins) == 1 {
		return c.textOf(origins[0]).defaultFlavor
	}
	return ""
}

// flavorExpression names the default flavor, since a plain build has no FLAVOR yet when make.conf is read.
func flavorExpression(defaultFlavor string) string {
	if defaultFlavor == "" {
		return "${FLAVOR:Uname}, with the name of the port's default flavor"
	}
	return "${FLAVOR:U" + defaultFlavor + "}"
}

var flavorTest = lazy.Regexp(`\$\{FLAVOR:U\}"?\s*[=!]=\s*"?(\w+)`)

func (c *checker) checkFlavorTest(branch *translate.Branch, within []*translate.Branch) {
	if match := flavorTest().FindStringSubmatch(branch.Directive.Args); match != nil && c.nested && !c.set["FLAVOR"] && match[1] == c.defaultFlavor(within) {
		c.warn(branch.Pos, codeTooEarly, match[1]+" is the default flavor, for which FLAVOR has no value yet when a plain build reads make.conf", "write "+flavorExpression(match[1]))
	}
}

// checkInclude finds a file that is named as if make read the source itself.
func (c *checker) checkInclude(d *translate.Directive, within []*translate.Branch) {
	written := maketext.Unquote(d.Args)
	name, fromParseDir := strings.CutPrefix(written, "${.PARSEDIR}/")
	if !d.IsInclude() || written == d.Args || c.Dialect != translate.BSD || filepath.IsAbs(name) || strings.Contains(name, "$") {
		return
	}
	exists := func(dir string) bool { _, err := os.Stat(filepath.Join(dir, name)); return err == nil }
	home, _ := filepath.Abs(filepath.Dir(d.File))
	inAPort := slices.ContainsFunc(c.namedPorts(within), func(origin string) bool { return exists(ports.Dir(c.Tree, origin)) })
	isFound := inAPort || slices.ContainsFunc(realmake.SystemDirs(), exists)
	if fromParseDir || !isFound && (d.Name == "include" || exists(home)) {
		path := filepath.Join(home, name)
		if rest, inHome := strings.CutPrefix(name, "~/"); inHome {
			path = "${HOME}/" + rest
		} else if !source.StatOf(d.File).Exists() {
			path = "/path/to/" + name
		}
		c.warn(d.Pos, codeInclude, "make looks for "+name+" beside the translation and in its own directory, not beside this file", `write the full path, as in "`+path+`"`)
	}
}
