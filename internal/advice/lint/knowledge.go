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

func (c *checker) learn() knowledge {
	k := knowledge{
		framework:    ports.FrameworkWords(c.Tree),
		system:       ports.Learn(append(realmake.SystemDirs(), worldTree+"/share/mk")...),
		early:        ports.Learn(c.filesBeforeTheConfig()...),
		versions:     versionsIn(c.frameworkFile("bsd.default-versions.mk")),
		usualOptions: map[string]bool{},
		unsupported:  map[string]bool{},
	}
	for _, feature := range c.frameworkList("bsd.port.mk", "_LIST_OF_WITH_FEATURES") {
		for _, form := range []string{"WITH_*", "WITHOUT_*", "WITH_*_PORTS", "WITHOUT_*_PORTS"} {
			k.framework.Used[strings.Replace(form, "*", strings.ToUpper(feature), 1)] = true
		}
	}
	for _, name := range c.frameworkList("bsd.sanity.mk", "ALL_UNSUPPORTED") {
		k.unsupported[name] = true
	}
	for name := range k.framework.Used {
		if settableName().MatchString(name) {
			k.settable = append(k.settable, name)
		}
	}
	for _, word := range ports.Words(c.frameworkFile("bsd.options.desc.mk")) {
		if option, found := strings.CutSuffix(word, "_DESC"); found {
			k.usualOptions[option] = true
		}
	}
	return k
}

func (c *checker) filesBeforeTheConfig() []string {
	files := []string{c.MakeConf}
	for _, dir := range realmake.SystemDirs() {
		found, _ := filepath.Glob(dir + "/*sys*.mk")
		files = append(files, found...)
	}
	return files
}

// frameworkFile returns the text of a file in Mk, or "".
func (c *checker) frameworkFile(name string) string {
	if c.Tree == "" {
		return ""
	}
	text, _ := os.ReadFile(filepath.Join(c.Tree, "Mk", name))
	return string(text)
}

// frameworkList returns the words that a file in Mk first assigns to a variable.
func (c *checker) frameworkList(file, variable string) []string {
	for line := range strings.Lines(maketext.Unfold(c.frameworkFile(file))) {
		if name, value, found := strings.Cut(line, "="); found && strings.TrimRight(name, "+ \t") == variable {
			return strings.Fields(value)
		}
	}
	return nil
}

var (
	versionChoice = lazy.Regexp(`\b([A-Z0-9]+)_DEFAULT\??=`)
	versionList   = lazy.Regexp(`^#\s*Possible values?: ([\w., -]+)$`)
)

// versionsIn gives each key the values of the comment above it.
func versionsIn(text string) map[string][]string {
	versions := map[string][]string{}
	var listed []string
	text = strings.NewReplacer(",\n#\t", ", ", ",\n# ", ", ").Replace(text) // A list may go on in the next line.
	for line := range strings.SplitSeq(text, "\n") {
		if match := versionList().FindStringSubmatch(line); match != nil {
			listed = strings.Fields(strings.ReplaceAll(match[1], ",", " "))
		} else if match := versionChoice().FindStringSubmatch(line); match != nil {
			key := strings.ToLower(match[1])
			versions[key] = slices.Concat(versions[key], listed)
			listed = nil
		} else if strings.HasPrefix(line, "# Possible") {
			listed = nil
		}
	}
	return versions
}
