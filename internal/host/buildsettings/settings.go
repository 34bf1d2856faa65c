// Package buildsettings gathers all the files in which a user says how ports are built.
package buildsettings

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// Settings are all that the user has set for the ports, at one time.
type Settings struct {
	Config   []source.File // The user's file, the source and its drop-ins.
	MakeConf source.File   // It has no data if it is missing.
	Included []source.File // By any of those, at any depth.
	Dialogs  []source.File // What make config has saved.
	Patches  []source.File // Those that any of these name in EXTRA_PATCHES, each with a hash for its data.

	// Only Gather fills in the rest.

	// Unknown has the includes that could not be followed, as they are written.
	Unknown []string

	parsed []translate.Node
}

// Present returns today's settings, with the config in a user's file and a source.
func Present(userFile, sourcePath, tree string) (Settings, error) {
	config, err := source.InForce(userFile, sourcePath)
	if err != nil {
		return Settings{}, err
	}
	return Gather(config, tree)
}

// Gather returns a config with the other settings as they are today. It runs nothing.
func Gather(config []source.File, tree string) (Settings, error) {
	nodes, err := source.ParseValid(config)
	if err != nil {
		return Settings{}, err
	}
	makeConf, err := readMakeConf(tree)
	if err != nil {
		return Settings{}, err
	}
	translation := source.File{Data: string(realmake.Text(nodes, nil))}
	included, failures := makeconf.Follow(tree, makeConf, translation)
	s := Settings{Config: config, MakeConf: makeConf, Included: included.Files, Unknown: included.Unknown, parsed: nodes}
	if ports.HasFramework(tree) {
		s.Patches = gatherPatches(included)
		failures = errors.Join(failures, s.gatherDialogs(included, tree))
	}
	return s, failures
}

func readMakeConf(tree string) (source.File, error) {
	path := realmake.Conf()
	if ports.IsPkgsrc(tree) {
		path = realmake.PkgsrcConf()
	}
	path, _ = filepath.Abs(path)
	file, err := source.Read(path)
	if source.IsMissing(err) || path == os.DevNull {
		return source.File{Path: path}, nil
	}
	return file, err
}

func (s *Settings) gatherDialogs(included makeconf.Included, tree string) (failures error) {
	dirs, known := included.Matches(DialogDirExpression(tree), "/")
	if !known {
		s.Unknown = append(s.Unknown, "${PORT_DBDIR}/*/options")
	}
	slices.Sort(dirs)
	for _, dir := range slices.Compact(dirs) {
		paths, _ := filepath.Glob(maketext.EscapeGlob(dir) + "/*/*options*")
		for _, path := range paths {
			file, err := source.Read(path)
			s.Dialogs = append(s.Dialogs, file)
			failures = errors.Join(failures, err)
		}
	}
	return failures
}

// DialogDirExpression returns make text for the directory of the dialogs, for use before the framework is read.
func DialogDirExpression(tree string) string { return "${PORT_DBDIR:U" + ports.DialogDir(tree) + "}" }

// None returns the settings of a package builder that knows nothing of this machine's.
func (s Settings) None() Settings { return Settings{MakeConf: source.File{Path: s.MakeConf.Path}} }

// Nodes returns the config as a tree.
func (s Settings) Nodes() ([]translate.Node, error) {
	if s.parsed != nil {
		return s.parsed, nil
	}
	return source.ParseValid(s.Config)
}

// ReadsLoader reports whether make gets to buildflags.mk, and so to the config.
func (s Settings) ReadsLoader() bool {
	return slices.ContainsFunc(s.PlainMakefiles(), func(file source.File) bool { return makeconf.ReadsLoader(file.Data) })
}

// PlainMakefiles returns make.conf and the included files.
func (s Settings) PlainMakefiles() []source.File {
	return append([]source.File{s.MakeConf}, s.Included...)
}

// Makefiles returns all but the dialogs.
func (s Settings) Makefiles() []source.File { return slices.Concat(s.Config, s.PlainMakefiles()) }

// Files returns every file.
func (s Settings) Files() []source.File { return slices.Concat(s.Makefiles(), s.Dialogs, s.Patches) }

// Equal reports whether both have the same files, with the same content.
func (s Settings) Equal(other Settings) bool { return slices.Equal(s.Files(), other.Files()) }

// DialogName returns the directory that a dialog is in, such as www_firefox.
func DialogName(path string) string { return filepath.Base(filepath.Dir(path)) }

// WithDialog returns the settings of one port's build: all but the dialogs of other ports.
func (s Settings) WithDialog(name string) Settings {
	all := s.Dialogs
	s.Dialogs = nil
	for _, file := range all {
		if DialogName(file.Path) == name {
			s.Dialogs = append(s.Dialogs, file)
		}
	}
	return s
}

// Hash names the settings, and gives none of them away. Equal files give the same hash on any machine.
func (s Settings) Hash() string {
	sum := sha256.New()
	for _, file := range s.Files() {
		fmt.Fprintf(sum, "%q %d\n", file.Path, len(file.Data))
		io.WriteString(sum, file.Data)
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:16])
}
