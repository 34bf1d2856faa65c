package lint

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/spelling"
	"buildflagsd/internal/host/ports"
)

// checkAgainstTree compares names, options and versions with those of the user's tree.
func (c *checker) checkAgainstTree() {
	if !ports.HasFramework(c.Tree) && !ports.IsPkgsrc(c.Tree) {
		return
	}
	for _, s := range c.statements {
		if maketext.HasExpression(s.Name) || c.warned[s.Pos] || !c.reachesPorts(s.within) {
			continue
		}
		switch {
		case s.Name == "DEFAULT_VERSIONS":
			c.checkVersions(s)
		case ports.OptionsOwner(s.Name) != "" && ports.HasFramework(c.Tree):
			if c.checkOptionsOwner(s) {
				c.checkOptionWords(s)
			}
		case ports.IsOptionList(s.Name):
			c.checkOptionWords(s)
		case listOfPorts().MatchString(s.Name) && c.words().framework.Used[s.Name]:
			c.checkOrigins(s)
		case !c.checkOptionsSuffix(s) && !c.checkOldKnob(s):
			c.checkName(s)
		}
	}
}

// ownNames are read by buildflags.mk.
var ownNames = lazy.Regexp(`^(THREADS|USE_CCACHE|USE_DISTCC|BUILDFLAGS.*)$`)

// checkName warns only next to a known name, since any other may be meant for some port or makefile.
func (c *checker) checkName(s statement) {
	const shortest = 5
	if len(s.Name) < shortest || c.read[s.Name] || ownNames().MatchString(s.Name) {
		return
	}
	k := c.words()
	if k.framework.Knows(s.Name) || k.system.Knows(s.Name) || k.early.Used[s.Name] && !k.early.Assigned[s.Name] {
		return
	}
	slips, knob := 1, strings.TrimPrefix(strings.TrimPrefix(s.Name, "WITHOUT_"), "WITH_")
	switch {
	case knob != s.Name && len(knob) < 5, len(s.Name) == shortest:
		slips = 0 // WITHOUT_NIS is no slip for WITHOUT_NLS.
	case len(knob) >= 14:
		slips = 2
	}
	nearest, distance := spelling.Nearest(s.Name, slices.Values(k.settable))
	if plural := pluralOf(s.Name); slices.Contains(k.settable, plural) {
		nearest, distance = plural, 0
	}
	// A further first letter makes another word, as in WERROR and SCCACHE_DIR.
	isOtherWord := s.Name[1:] == nearest && s.Name[0] != s.Name[1]
	if nearest == "" || distance > slips || isOtherWord || withoutDigits(nearest) == withoutDigits(s.Name) {
		return
	}
	if !c.anyNames(c.portsIn(s.within), s.Name) {
		c.warn(s.Pos, "unknown-name", "the ports framework does not know "+s.Name, "write "+eitherList(s.Name, nearest))
	}
}

func pluralOf(name string) string {
	if stem, found := strings.CutSuffix(name, "Y"); found {
		return stem + "IES"
	}
	return name + "S"
}

// eitherList names both where the written name is as near to the one that means the opposite.
func eitherList(written, nearest string) string {
	if opposite := strings.Replace(nearest, "_SET", "_UNSET", 1); opposite != nearest && spelling.Distance(written, opposite) == spelling.Distance(written, nearest) {
		return nearest + " or " + opposite
	}
	return nearest
}

func withoutDigits(name string) string {
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return '0' <= r && r <= '9' }), "")
}

func (c *checker) checkVersions(s statement) {
	k := c.words()
	for _, word := range plainWords(s.Value) {
		written, value, hasValue := strings.Cut(word, "=")
		key := strings.ToLower(written)
		values, known := k.versions[key]
		near := spelling.Near(strings.TrimRight(key, "0123456789."), maps.Keys(k.versions))
		switch {
		case len(k.versions) == 0:
		case !hasValue || key == "" || value == "":
			c.warn(s.Pos, "unknown-version", word+" in DEFAULT_VERSIONS chooses nothing", "write each as name=version, with no space, as in "+cmp.Or(near, "python")+"=VERSION")
			return
		case !known && !k.framework.Knows(strings.ToUpper(key)+"_DEFAULT") && !c.anyPortReads(strings.ToUpper(key)+"_DEFAULT"):
			fix := "the names are in " + c.Tree + "/Mk/bsd.default-versions.mk"
			if near != "" {
				fix = "the nearest is " + near
			}
			c.warn(s.Pos, "unknown-version", "the tree has no default version called "+written, fix)
		case values != nil && !slices.Contains(values, value) && !c.hasPortFor(key, value):
			c.warn(s.Pos, "unknown-version", "the tree has no "+key+" "+value, "it has "+strings.Join(values, ", "))
		}
	}
}

func (c *checker) anyPortReads(name string) bool {
	return slices.ContainsFunc(c.portsIn(nil), func(origin string) bool { return strings.Contains(c.textOf(origin).text, name) })
}

// hasPortFor allows for a comment in the framework that lags behind the tree. A number must have its dots, though.
func (c *checker) hasPortFor(key, value string) bool {
	hasDot := func(v string) bool { return strings.Contains(v, ".") }
	if !hasDot(value) && !slices.ContainsFunc(c.words().versions[key], func(v string) bool { return !hasDot(v) }) {
		return false
	}
	names := []string{value, key + value, key + "-" + value, key + strings.ReplaceAll(value, ".", "")}
	return slices.ContainsFunc(c.portsIn(nil), func(origin string) bool { return slices.Contains(names, path.Base(origin)) })
}

// plainWords leaves out the words that hold an expression.
func plainWords(value string) []string {
	var text string
	for _, piece := range maketext.Split(value) {
		if piece.Expression {
			piece.Text = "$"
		}
		text += piece.Text
	}
	return slices.DeleteFunc(strings.Fields(text), func(word string) bool { return strings.ContainsAny(word, `$"'`) })
}
