package lint

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
)

// knowledge is what the user's own tree and system say of names. None of it is a list of ours.
type knowledge struct {
	framework, system ports.Vocabulary
	early             ports.Vocabulary    // That of sys.mk and make.conf.
	settable          []string            // The framework's names that a user may set.
	versions          map[string][]string // By the keys of DEFAULT_VERSIONS; nil where the values are not listed.
	usualOptions      map[string]bool     // Those that the framework describes.
	unsupported       map[string]bool     // Old knobs, which now stop a build.
}

var (
	settableName  = lazy.Regexp(`^[A-Z][A-Z0-9_]{3,}$`)
	featureList   = lazy.Regexp(`(?m)^_LIST_OF_WITH_FEATURES\s*=(.*)$`)
	retiredList   = lazy.Regexp(`(?m)^ALL_UNSUPPORTED\s*\+?=(.*)$`)
	versionChoice = lazy.Regexp(`\b([A-Z0-9]+)_DEFAULT\??=`)
	versionList   = lazy.Regexp(`^#\s*Possible values?: ([\w., -]+)$`)
)

func (c *checker) learn() knowledge {
	k := knowledge{
		framework: ports.FrameworkWords(c.Tree), system: ports.Learn(append(realmake.SystemDirs(), worldTree+"/share/mk")...),
		usualOptions: map[string]bool{}, unsupported: map[string]bool{},
	}
	early := []string{c.MakeConf}
	for _, dir := range realmake.SystemDirs() {
		files, _ := filepath.Glob(dir + "/*sys*.mk")
		early = append(early, files...)
	}
	k.early = ports.Learn(early...)
	for _, feature := range listIn(c.frameworkFile("bsd.port.mk"), featureList().FindStringSubmatch) {
		for _, form := range []string{"WITH_*", "WITHOUT_*", "WITH_*_PORTS", "WITHOUT_*_PORTS"} {
			k.framework.Used[strings.Replace(form, "*", strings.ToUpper(feature), 1)] = true
		}
	}
	for _, name := range listIn(c.frameworkFile("bsd.sanity.mk"), retiredList().FindStringSubmatch) {
		k.unsupported[name] = true
	}
	for name := range maps.Keys(k.framework.Used) {
		if settableName().MatchString(name) {
			k.settable = append(k.settable, name)
		}
	}
	for _, word := range ports.Words(c.frameworkFile("bsd.options.desc.mk")) {
		if option, found := strings.CutSuffix(word, "_DESC"); found {
			k.usualOptions[option] = true
		}
	}
	k.versions = versionsIn(c.frameworkFile("bsd.default-versions.mk"))
	return k
}

func (c *checker) frameworkFile(name string) string {
	if c.Tree == "" {
		return ""
	}
	text, _ := os.ReadFile(filepath.Join(c.Tree, "Mk", name))
	return string(text)
}

func listIn(text string, find func(string) []string) []string {
	if match := find(maketext.Unfold(text)); match != nil {
		return strings.Fields(match[1])
	}
	return nil
}

// versionsIn gives each key the values of the comment above it.
func versionsIn(text string) map[string][]string {
	versions := map[string][]string{}
	var listed []string
	for line := range strings.SplitSeq(text, "\n") {
		if match := versionList().FindStringSubmatch(line); match != nil {
			listed = strings.Fields(strings.ReplaceAll(match[1], ",", " "))
		} else if match := versionChoice().FindStringSubmatch(line); match != nil {
			key := strings.ToLower(match[1])
			versions[key], listed = slices.Concat(versions[key], listed), nil
		} else if strings.HasPrefix(line, "# Possible") {
			listed = nil
		}
	}
	return versions
}
