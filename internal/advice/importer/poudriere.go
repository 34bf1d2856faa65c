package importer

import (
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/host/source"
)

// builderConfs returns the make.conf files that apply wherever a directory such as jail-tree-options does, the general one first.
func builderConfs(dir string) []string {
	prefix, isOptions := strings.CutSuffix(filepath.Base(dir), "options")
	if !isOptions {
		return nil
	}
	confs := []string{filepath.Join(filepath.Dir(dir), "make.conf")}
	found, _ := filepath.Glob(filepath.Join(filepath.Dir(dir), "*-make.conf"))
	slices.SortStableFunc(found, func(a, b string) int { return strings.Count(a, "-") - strings.Count(b, "-") })
	for _, conf := range found {
		names := strings.Split(strings.TrimSuffix(filepath.Base(conf), "-make.conf"), "-")
		if !slices.ContainsFunc(names, func(name string) bool { return !strings.Contains("-"+prefix, "-"+name+"-") }) {
			confs = append(confs, conf)
		}
	}
	return slices.DeleteFunc(confs, func(conf string) bool { return !source.StatOf(conf).Exists() })
}
