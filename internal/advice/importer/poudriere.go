package importer

import (
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/host/source"
)

// builderConfs returns the make.conf files that poudriere reads along with a directory of dialogs, the general one first.
// For 14amd64-main-options those may be make.conf, 14amd64-make.conf and 14amd64-main-make.conf.
func builderConfs(optionsDir string) []string {
	prefix, isOptions := strings.CutSuffix(filepath.Base(optionsDir), "options")
	if !isOptions {
		return nil
	}
	dir := filepath.Dir(optionsDir)
	confs := []string{filepath.Join(dir, "make.conf")}
	specific, _ := filepath.Glob(filepath.Join(dir, "*-make.conf"))
	slices.SortStableFunc(specific, func(a, b string) int { return strings.Count(a, "-") - strings.Count(b, "-") })
	for _, conf := range specific {
		if appliesTo(conf, prefix) {
			confs = append(confs, conf)
		}
	}
	return slices.DeleteFunc(confs, func(conf string) bool { return !source.StatOf(conf).Exists() })
}

// appliesTo reports whether each jail, tree or set that conf is named after stands in a prefix such as "14amd64-main-".
func appliesTo(conf, prefix string) bool {
	names := strings.TrimSuffix(filepath.Base(conf), "-make.conf")
	for name := range strings.SplitSeq(names, "-") {
		if !strings.Contains("-"+prefix, "-"+name+"-") {
			return false
		}
	}
	return true
}
