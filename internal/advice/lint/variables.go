package lint

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/translate"
)

var (
	listVariable = lazy.Regexp(`(FLAGS|_SET|_UNSET|_FORCE|_ARGS|_ENV|OPTIONS|_VERSIONS|LICENSES|_ACCEPTED|_PORTS|_MODULES|_OVERRIDE|^KERNCONF|^USES|LIBS)(\..*)?$`)
	usualKnob    = lazy.Regexp(`^(WITH|WITHOUT|NO|USE|WANT|DISABLE|FORCE|MAKE_JOBS|ALLOW)_|^(BATCH|IGNORE|DEVELOPER|NOPORT[A-Z]+)$`)
	// Quotes are right around one argument with a space in it, such as A=b c or -I/a b.
	severalWords  = lazy.Regexp(`^\s*(-[^\s"']*\s+[-$]|[\w${}()+./]+\s+\S)[^"']*$`)
	shellModifier = lazy.Regexp(`\$[{(][^})]*:(!|sh[:})])`)
	placeholder   = lazy.Regexp(`%%(PORTS|PREFIX|DATADIR|TMP|VAR)%%`)

	// sys.mk has set these by the time make.conf is read.
	setBySystem = []string{"CC", "CXX", "CPP", "CFLAGS", "CXXFLAGS"}

	replacements = map[string]string{
		"SUBTHREADS": "set MAKE_JOBS_NUMBER instead",
		"WITH_GCC":   "set USE_GCC for a port, or CC, CXX and CPP elsewhere",
	}
)

func (c *checker) checkAssign(a *translate.Assign, within []*translate.Branch) {
	c.checkText(a.Pos, a.Value)
	c.checkWrapper(a, within)
	inner := maketext.Unquote(a.Value)
	if len(inner) > 2 && inner[0] == '\'' && strings.HasSuffix(inner, "'") {
		inner = inner[1 : len(inner)-1]
	}
	if inner != a.Value && listVariable().MatchString(a.Name) && severalWords().MatchString(inner) {
		c.warn(a.Pos, "quoted-list", "the quotes stay in "+a.Name+", so its words reach a command as one argument",
			fmt.Sprintf("drop the quotes and put a space after the operator: %s%s %s", a.Name, a.Operator, inner))
	}
	if a.Name == "WRKDIRPREFIX" && c.Builder == NoBuilder {
		c.warn(a.Pos, "wrkdirprefix", "WRKDIRPREFIX must be the same for every make of a build, even one that upgrades buildflags itself",
			"set it in make.conf")
	}
	if a.Name == "THREADS" && c.nested {
		c.checkThreads(a, within)
	}
	if a.Operator == "?=" && slices.Contains(setBySystem, a.Name) && !c.undefinesBefore(a) {
		c.warn(a.Pos, "late-default", a.Name+"?= does nothing, since sys.mk has set "+a.Name+" before make.conf is read", "write = or +=")
	}
	if name, isWith := cutKnobPrefix(a.Name); name != "" && slices.Contains([]string{"no", "false", "off", "0"}, strings.ToLower(inner)) {
		fix := "write !" + a.Name + " to unset it"
		if isWith {
			fix += ", or WITHOUT_" + name
		}
		c.warn(a.Pos, "knob-no", a.Name+" counts as set, whatever its value", fix)
	}
	if fix, ignored := replacements[a.Name]; ignored {
		c.warn(a.Pos, "ignored-knob", a.Name+" is in bsda2's manual, but nothing acts on it", fix)
	}
	startsShell := a.Operator == "!=" || a.Operator == ":=" && shellModifier().MatchString(a.Value)
	if startsShell && c.Builder == NoBuilder && c.nested && !slices.ContainsFunc(within, narrows) {
		c.warn(a.Pos, "shell-everywhere", "this "+a.Operator+" starts a shell in every make on the machine", "write its result here, or move it into the location that needs it")
	}
	if (a.Operator == "=" || a.Operator == "+=") && slices.Contains(maketext.References(a.Value), a.Name) {
		c.warn(a.Pos, "recursive", a.Name+" refers to itself, so make stops when it is used", "append with +=, or assign with :=")
	}
}

func cutKnobPrefix(variable string) (name string, isWith bool) {
	if name, found := strings.CutPrefix(variable, "WITH_"); found {
		return name, true
	}
	if variable == "USE_CCACHE" || variable == "USE_DISTCC" {
		return variable, false
	}
	if name, found := strings.CutPrefix(variable, "WITHOUT_"); found {
		return name, false
	}
	return "", false
}

// narrows reports whether some makes do not enter the branch.
func narrows(branch *translate.Branch) bool {
	return !slices.Contains([]string{"*", "/*"}, branch.String())
}

func (c *checker) undefinesBefore(a *translate.Assign) bool {
	for node := range translate.Walk(c.nodes) {
		if node == translate.Node(a) {
			break
		}
		if undefines(node, a.Name) {
			return true
		}
	}
	return false
}

// undefines does not count an .undef of several names, which older makes cut short.
func undefines(node translate.Node, name string) bool {
	return slices.Equal(translate.Undefines(node), []string{name})
}

func (c *checker) checkThreads(a *translate.Assign, within []*translate.Branch) {
	if a.Style == translate.Knob {
		c.warn(a.Pos, "threads-value", "THREADS becomes make's -j, which stops at \"yes\"", "give it a number, as in THREADS=4")
	}
	forPorts := slices.ContainsFunc(within, func(branch *translate.Branch) bool {
		return slices.ContainsFunc(slices.Concat(branch.Location...), c.namesPorts)
	})
	if !slices.ContainsFunc(within, narrows) {
		forPorts = true
		for node := range translate.Walk(c.nodes) {
			forPorts = forPorts && !undefines(node, a.Name)
		}
	}
	if forPorts {
		c.warn(a.Pos, "threads-ports", "THREADS gives -j to the makes of ports, whose framework is not safe in parallel",
			"set MAKE_JOBS_NUMBER for ports, and keep THREADS in a location such as /usr/src")
	}
}

// checkListWord reports whether word, which follows list on its line, was
// surely meant as a part of its value.
func (c *checker) checkListWord(list, word *translate.Assign) bool {
	if list == nil || list.Style != translate.Compact || list.File != word.File || list.Line != word.Line ||
		!listVariable().MatchString(list.Name) && list.Operator != "+=" || strings.HasPrefix(list.Value, `"`) {
		return false
	}
	text, becomes := word.Name, "a knob"
	if word.Style != translate.Knob {
		text, becomes = word.Name+word.Operator+word.Value, "a variable"
		// Only a list of assignments, such as DEFAULT_VERSIONS, goes on with one.
		if !strings.Contains(list.Value, "=") || list.Value[0] == '-' || word.Operator != "=" || word.Style != translate.Compact {
			return false
		}
	}
	if usualKnob().MatchString(word.Name) {
		return false
	}
	c.warn(word.Pos, "list-words", fmt.Sprintf("%s becomes %s of its own, not a part of %s", text, becomes, list.Name),
		fmt.Sprintf("put a space after the operator: %s%s %s %s", list.Name, list.Operator, list.Value, text))
	return true
}

// checkText looks for what pasting from a manual or a web page leaves behind.
func (c *checker) checkText(pos translate.Pos, text string) {
	if name := placeholder().FindString(text); name != "" {
		c.warn(pos, "placeholder", name+" is a placeholder from bsda2's manual, which nothing expands", "write the real path, such as /usr/ports")
	}
	if strings.ContainsAny(text, "“”„‘’«»") || isWindowsQuoted(text) {
		c.warn(pos, "typographic-quote", "typographic quotes are ordinary characters to make and the shell", `write " or ', or no quotes`)
	}
}

// isWindowsQuoted finds those quotes in Windows-1252 text.
func isWindowsQuoted(text string) bool {
	for i, r := range text {
		if r == '\ufffd' && 0x91 <= text[i] && text[i] <= 0x94 {
			return true
		}
	}
	return false
}
