package lint

import (
	"cmp"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/translate"
)

// Make reads the config before the port's Makefile. So ".if ${ARCH} == amd64" stops make, and ${PORTSDIR}/* is /*.

var (
	// A port and its framework work these out, so no caller gives them. The tree knows many more.
	ofThePort = lazy.Regexp(`^(ARCH|OPSYS|OSREL|OSVERSION|PORTNAME|PORTVERSION|PKGNAME|PKGORIGIN|PORT_OPTIONS|CATEGORIES|USES)$`)
	ofTheTree = lazy.Regexp(`^(PORTSDIR|LOCALBASE|PREFIX|FLAVOR)$`)
	ofAnyMake = lazy.Regexp(`^(\..*|MAKE|MAKE_VERSION|MAKEFILE|MACHINE.*|HOME|PATH|PWD|USER|LOGNAME|SHELL|LANG|LC_.*|TERM|TMPDIR|UID)$`)
	// Not even a builder has set these.
	portTest  = lazy.Regexp(`(?:defined\(|\.(?:el)?ifn?def\s+)(PORTNAME|PORTVERSION|PKGNAME|PORT_OPTIONS|CATEGORIES|USES)\b`)
	emptyTest = lazy.Regexp(`empty\((\w+:[^)]*)\)`)

	earlyFixes = map[string]string{
		"ARCH":      "write ${MACHINE_ARCH}, which make itself sets",
		"PORTSDIR":  "write the path, such as /usr/ports",
		"LOCALBASE": "write ${LOCALBASE:U/usr/local}",
		"PREFIX":    "write ${PREFIX:U/usr/local}",
		"PORTNAME":  "use a location, such as */www/firefox",
		"PKGORIGIN": "use a location, such as */www/firefox",
		"PKGNAME":   "use a location, such as */www/firefox",
	}
)

// variablesWithoutValue looks at all text that make expands at once.
func (c *checker) variablesWithoutValue() {
	if c.Dialect != translate.BSD {
		return
	}
	for node, within := range translate.Walk(c.nodes) {
		switch node := node.(type) {
		case *translate.Assign:
			c.checkExpanded(node.Pos, expandedAtOnce(node), within)
		case *translate.Directive:
			if node.IsInclude() {
				c.checkExpanded(node.Pos, node.Args, within)
			}
		case *translate.Loop:
			c.checkExpanded(node.Pos, node.Args, within)
		}
	}
	for _, b := range c.branches {
		if match := portTest().FindStringSubmatch(b.String()); match != nil {
			c.checkExpanded(b.Pos, "${"+match[1]+"}", b.within)
		}
		condition := emptyTest().ReplaceAllString(b.String(), "$${$1}")
		c.checkExpanded(b.Pos, condition, append(slices.Clip(b.within), b.Branch))
	}
}

func expandedAtOnce(a *translate.Assign) (text string) {
	if a.Operator == "!=" {
		return a.Value
	}
	for _, piece := range maketext.Split(a.Value) {
		// A := keeps a plain reference to what is undefined.
		if a.Operator == ":=" && piece.Expression && strings.Contains(piece.Text, ":") {
			text += piece.Text
		}
	}
	return text
}

func (c *checker) checkExpanded(pos translate.Pos, text string, within []*translate.Branch) {
	for _, piece := range maketext.Split(text) {
		if !piece.Expression || c.isWarned(pos) {
			continue
		}
		name, modifiers := piece.Variable()
		if c.mayHaveValue(name, modifiers, within) || !c.isSetLater(name, modifiers) {
			continue
		}
		fix := cmp.Or(earlyFixes[name], "use it only in a value that is assigned with = or +=, or move this into the port's Makefile.local")
		if name == "FLAVOR" {
			fix = "write " + flavorExpression(c.defaultFlavor(within))
		}
		c.warn(pos, name+" has no value yet when make.conf is read", fix)
	}
}

func (c *checker) mayHaveValue(name, modifiers string, within []*translate.Branch) bool {
	hasDefault := strings.HasPrefix(modifiers, ":U") && modifiers != ":U" && !strings.HasPrefix(modifiers, ":U:")
	isGuarded := slices.ContainsFunc(within, func(b *translate.Branch) bool {
		return strings.Contains(b.String(), "defined("+name+")") || b.String() == ".ifdef "+name
	})
	switch {
	case c.set[name], hasDefault, isGuarded, c.setByBuilder()[name] != "":
		return true
	case ofAnyMake().MatchString(name), slices.Contains(setBySystem, name):
		return true
	case ports.IsPkgsrc(c.Tree), mentionsPkgsrc(within), !c.reachesPorts(within):
		return true // We know the order only in FreeBSD's ports.
	}
	return c.words().early.Assigned[name]
}

func (c *checker) isSetLater(name, modifiers string) bool {
	if ofThePort().MatchString(name) {
		return true
	}
	// With a modifier, the author may well allow for a variable that only some callers give.
	if modifiers != "" {
		return false
	}
	return ofTheTree().MatchString(name) || c.words().framework.Assigned[name] && settableName().MatchString(name)
}

var flavorTest = lazy.Regexp(`\$\{FLAVOR:U\}"?\s*[=!]=\s*"?(\w+)`)

// testsForTheDefaultFlavor finds ".if ${FLAVOR:U} == qt6", which is false in a plain build of that very flavor.
func (c *checker) testsForTheDefaultFlavor() {
	for _, b := range c.branches {
		match := flavorTest().FindStringSubmatch(b.String())
		if match != nil && !c.set["FLAVOR"] && match[1] == c.defaultFlavor(b.within) {
			c.warn(b.Pos,
				match[1]+" is the default flavor, for which FLAVOR has no value yet when a plain build reads make.conf",
				"write "+flavorExpression(match[1]))
		}
	}
}

// defaultFlavor returns that of the one port that a block is about, or "".
func (c *checker) defaultFlavor(within []*translate.Branch) string {
	if origins := c.namedPorts(within); len(origins) == 1 {
		return c.textOf(origins[0]).defaultFlavor
	}
	return ""
}

func flavorExpression(defaultFlavor string) string {
	if defaultFlavor == "" {
		return "${FLAVOR:Uname}, with the name of the port's default flavor"
	}
	return "${FLAVOR:U" + defaultFlavor + "}"
}
