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
)

// unknownVersions compares DEFAULT_VERSIONS with what the framework offers.
func (c *checker) unknownVersions() {
	for _, s := range c.statementsForPorts() {
		if s.Name != "DEFAULT_VERSIONS" || len(c.words().versions) == 0 {
			continue
		}
		for _, word := range plainWords(s.Value) {
			if isWellFormed := c.checkVersion(s, word); !isWellFormed {
				break // The next word is likely its other half.
			}
		}
	}
}

func (c *checker) checkVersion(s statement, word string) (isWellFormed bool) {
	written, value, _ := strings.Cut(word, "=")
	key := strings.ToLower(written)
	near := spelling.Near(strings.TrimRight(key, "0123456789."), maps.Keys(c.words().versions))
	if key == "" || value == "" {
		c.warn(s.Pos,
			word+" in DEFAULT_VERSIONS chooses nothing",
			"write each as name=version, with no space, as in "+cmp.Or(near, "python")+"=VERSION")
		return false
	}
	if !c.hasDefaultVersion(key) {
		fix := "the names are in " + c.Tree + "/Mk/bsd.default-versions.mk"
		if near != "" {
			fix = "the nearest is " + near
		}
		c.warn(s.Pos, "the tree has no default version called "+written, fix)
	} else if values := c.versionsOf(key); values != nil && !c.isAmong(key, value, values) && !c.hasPortFor(key, value) {
		c.warn(s.Pos, "the tree has no "+key+" "+value, "it has "+strings.Join(values, ", "))
	}
	return true
}

func (c *checker) hasDefaultVersion(key string) bool {
	variable := strings.ToUpper(key) + "_DEFAULT"
	if _, isListed := c.words().versions[key]; isListed || c.words().framework.Knows(variable) {
		return true
	}
	return c.anyPort(c.portsIn(nil), func(p portText) bool { return strings.Contains(p.text, variable) })
}

// isAmong takes php=82 for 8.2, since the framework drops the dot wherever it reads that default.
func (c *checker) isAmong(key, value string, values []string) bool {
	uses, reference := c.frameworkFile("Uses/"+key+".mk"), "${"+strings.ToUpper(key)+"_DEFAULT"
	dropsDot := strings.Contains(uses, reference) && strings.Count(uses, reference) == strings.Count(uses, reference+":S/.//}")
	for _, listed := range values {
		if listed == value || dropsDot && strings.Replace(listed, ".", "", 1) == value {
			return true
		}
	}
	return false
}

var versionWord = lazy.Regexp(`\w[\w.-]*\w|\w`)

// versionsOf returns the values of a key, or nil if they are not listed. The comment in
// bsd.default-versions.mk often lags, so any fuller list in the key's own file counts too.
func (c *checker) versionsOf(key string) []string {
	listed := c.words().versions[key]
	values := slices.Clone(listed)
	for line := range strings.Lines(maketext.Unfold(c.frameworkFile("Uses/" + key + ".mk"))) {
		words := versionWord().FindAllString(line, -1)
		repeated := slices.DeleteFunc(slices.Clone(listed), func(value string) bool { return !slices.Contains(words, value) })
		if len(repeated) < max(2, len(listed)-1) {
			continue
		}
		for _, word := range words {
			isKin := slices.ContainsFunc(listed, func(value string) bool { return differOnlyInDigits(value, word) })
			if isKin && !slices.Contains(values, word) {
				values = append(values, word)
			}
		}
	}
	return values
}

// hasPortFor allows for a version that no list has yet. A number must have its dots, though.
func (c *checker) hasPortFor(key, value string) bool {
	lacksDot := func(version string) bool { return !strings.Contains(version, ".") }
	if lacksDot(value) && !slices.ContainsFunc(c.words().versions[key], lacksDot) {
		return false
	}
	names := []string{value, key + value, key + "-" + value, key + strings.ReplaceAll(value, ".", "")}
	return slices.ContainsFunc(c.portsIn(nil), func(origin string) bool { return slices.Contains(names, path.Base(origin)) })
}
