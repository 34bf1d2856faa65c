package affected

import (
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// Settings are all that the user has set for the ports, at one time.
type Settings struct {
	Config   []source.File // The user's file, the source and its drop-ins.
	MakeConf source.File   // It has no data if it is missing.
	Included []source.File // By any of those, at any depth.
	Dialogs  []source.File // What make config has saved.
	// Unknown has the includes that could not be followed, as they are written.
	Unknown []string
}

// Gather returns a config with the other settings as they are today. It runs nothing.
func Gather(config []source.File, tree string) (Settings, error) {
	s := Settings{Config: config, MakeConf: source.File{Path: realmake.Conf()}}
	if ports.IsPkgsrc(tree) {
		s.MakeConf.Path = realmake.PkgsrcConf()
	}
	s.MakeConf.Path, _ = filepath.Abs(s.MakeConf.Path)
	nodes, err := source.ParseValid(config)
	if err != nil {
		return Settings{}, err
	}
	if file, err := source.Read(s.MakeConf.Path); err == nil {
		s.MakeConf = file
	} else if !source.IsMissing(err) && s.MakeConf.Path != "/dev/null" {
		return Settings{}, err
	}
	included, failures := makeconf.Follow(tree, s.MakeConf, source.File{Data: string(realmake.Text(nodes, nil))})
	s.Included, s.Unknown = included.Files, included.Unknown
	if ports.HasFramework(tree) {
		paths, known := included.Matches(dialogDir(tree), "/")
		if !known {
			s.Unknown = append(s.Unknown, "${PORT_DBDIR}/*/options")
		}
		slices.Sort(paths)
		for _, dir := range slices.Compact(paths) {
			dialogs, _ := filepath.Glob(maketext.EscapeGlob(dir) + "/*/*options*")
			for _, path := range dialogs {
				file, err := source.Read(path)
				s.Dialogs, failures = append(s.Dialogs, file), errors.Join(failures, err)
			}
		}
	}
	return s, failures
}

func dialogDir(tree string) string { return "${PORT_DBDIR:U" + ports.DialogDir(tree) + "}" }

func (s Settings) readsLoader() bool {
	return slices.ContainsFunc(append([]source.File{s.MakeConf}, s.Included...), func(file source.File) bool { return makeconf.ReadsLoader(file.Data) })
}

// makefiles returns all but the dialogs.
func (s Settings) makefiles() []source.File {
	return slices.Concat(s.Config, []source.File{s.MakeConf}, s.Included)
}

// An edit is the lines that only one version of a file has.
type edit struct{ path, lines string }

// editsBetween returns an edit for each file that differs, in name order.
func editsBetween(old, present []source.File) []edit {
	was, now := byPath(old), byPath(present)
	var edits []edit
	for _, path := range differingKeys(was, now) {
		count := map[string]int{}
		for line := range strings.Lines(was[path]) {
			count[line]--
		}
		for line := range strings.Lines(now[path]) {
			count[line]++
		}
		maps.DeleteFunc(count, func(_ string, n int) bool { return n == 0 })
		edits = append(edits, edit{path, strings.Join(slices.Collect(maps.Keys(count)), "\n")})
	}
	return edits
}

func byPath(files []source.File) map[string]string {
	data := map[string]string{}
	for _, file := range files {
		if file.Data != "" {
			data[file.Path] = file.Data
		}
	}
	return data
}

func differingKeys(a, b map[string]string) (keys []string) {
	for key, value := range a {
		if other, found := b[key]; !found || other != value {
			keys = append(keys, key)
		}
	}
	for key := range b {
		if _, found := a[key]; !found {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}

// filesBehind returns the edited files that speak of a difference, or else all of them.
func filesBehind(edits []edit, differences []Difference) []string {
	var all, speaking []string
	for _, e := range edits {
		all = append(all, e.path)
		if slices.ContainsFunc(differences, func(d Difference) bool { return strings.Contains(e.lines, d.Name) }) {
			speaking = append(speaking, e.path)
		}
	}
	if speaking == nil && len(differences) > 0 {
		return all
	}
	return speaking
}
