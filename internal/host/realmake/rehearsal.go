package realmake

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/base/maketext"
)

// IncludeLoader is the line by which a script's own make.conf reads the script's loader.
const IncludeLoader = `.sinclude "${.BFD.loader}"` + "\n"

// A Script says what a rehearsal reads.
type Script struct {
	// Config is make text that takes the place of the user's file and the cache.
	Config []byte
	// Loader is a buildflags.mk, for the end of a make.conf that includes none.
	Loader []byte
	// MakeConf is read in place of the system's, unless it is "".
	MakeConf string
	// Before and After are make text for either side of make.conf.
	Before, After []byte
	// Environment is make's, or for nil that of this process.
	Environment []string
	// Spare is a directory for the rehearsal's files, if the temporary one cannot be written.
	Spare string
}

// A Rehearsal is a make that reads a config which is not published, just where
// make.conf includes buildflags.mk. It steers that file through its documented
// variables, so any release of it will do, and bsda2's too.
type Rehearsal struct {
	make        Make
	environment []string
	dir         string
	remove      func()
}

// Rehearse writes the files of a rehearsal, which the caller must close.
func (m Make) Rehearse(script Script) (*Rehearsal, error) {
	dir, remove, err := interrupt.TempDir("", "buildflagsd-make")
	if err != nil && script.Spare != "" {
		dir, remove, err = interrupt.TempDir(script.Spare, ".rehearsal")
	}
	if err != nil {
		return nil, err
	}
	r := &Rehearsal{make: m, environment: script.Environment, dir: dir, remove: remove}
	if r.environment == nil {
		r.environment = Environment()
	}
	config := ".if !defined(.BFD.loaded)\n.BFD.loaded=yes\n.undef .BFD.conf\n" + string(script.Config) + ".endif\n"
	makeConf := ".if defined(BSD_PKG_MK)\n" + include(cmp.Or(script.MakeConf, PkgsrcConf())) +
		".else\n" + include(cmp.Or(script.MakeConf, Conf())) + ".endif\n"
	// The makefiles see the usual name, by which published presets know their make.conf. A package's note is no part of a rehearsal.
	conf := ".BFD.rehearsal=yes\n__MAKE_CONF=" + maketext.Literal(Conf()) + "\n.BFD.loader=" + maketext.Literal(r.loaderFile()) + "\n" +
		string(script.Before) + makeConf + IncludeLoader + string(script.After)
	err = errors.Join(
		os.Mkdir(r.EmptyDir(), 0o700),
		os.WriteFile(r.ConfigFile(), []byte(config), 0o600),
		os.WriteFile(r.loaderFile(), script.Loader, 0o600),
		os.WriteFile(r.confFile(), []byte(conf), 0o600))
	if err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// Try has make read a script once, in an empty directory.
func (m Make) Try(script Script) (stderr string, err error) {
	r, err := m.Rehearse(script)
	if err != nil {
		return "", err
	}
	defer r.Close()
	return r.InDirectory(Place{}, WithSystemFiles, nil).Run()
}

// Close removes the rehearsal's files.
func (r *Rehearsal) Close() { r.remove() }

// EmptyDir returns a directory with nothing in it.
func (r *Rehearsal) EmptyDir() string { return filepath.Join(r.dir, "empty") }

// ConfigFile returns the file in which make finds the script's config.
func (r *Rehearsal) ConfigFile() string { return filepath.Join(r.dir, "config.mk") }

func (r *Rehearsal) loaderFile() string { return filepath.Join(r.dir, "buildflags.mk") }

func (r *Rehearsal) confFile() string { return filepath.Join(r.dir, "conf.mk") }

// A Place is where a make runs.
type Place struct {
	Dir string // The empty directory, for "".
	// AsIf, unless it is "", is the directory that make is told it is in. It need not exist.
	AsIf   string
	Flavor string
}

// InDirectory reads the script and then text, but no Makefile.
func (r *Rehearsal) InDirectory(place Place, system SystemFiles, text []byte) Call {
	call := r.call(place, system, text)
	if system == NoSystemFiles {
		call.preamble += ".BFD.rehearsal=yes\n" + include(r.loaderFile())
	} else if call.conf.isForPkgsrc {
		call.preamble = pkgsrcPreamble + includeMkConf
	}
	return call
}

// InPort reads the script, with more text at the end of make.conf, and then the Makefile.
func (r *Rehearsal) InPort(place Place, afterMakeConf string) Call {
	call := r.call(place, WithSystemFiles, nil)
	call.preamble = "MAKEFILE=Makefile\n.include \"${.CURDIR}/Makefile\"\n"
	call.conf.after = afterMakeConf
	return call
}

func (r *Rehearsal) call(place Place, system SystemFiles, text []byte) Call {
	call := r.make.call(cmp.Or(place.Dir, r.EmptyDir()), system, text)
	call.env = r.environment
	if place.Flavor != "" {
		call.env = slices.Concat(r.environment, []string{"FLAVOR=" + place.Flavor})
	}
	config := asValue(r.ConfigFile())
	call.args = append(call.args, "BUILDFLAGS_CONF=/dev/null/none", "BUILDFLAGS_USER=/dev/null/none",
		"BUILDFLAGS_VERIFY=never", "BUILDFLAGS_CACHE="+config, "BUILDFLAGS_TMP="+config)

	_, err := os.Stat(call.dir + "/../../mk/bsd.pkg.mk")
	call.conf = rehearsedConf{file: r.confFile(), isForPkgsrc: err == nil}
	if place.AsIf != "" {
		call.conf.before = ".CURDIR:=" + maketext.Literal(place.AsIf) + "\n"
	}
	return call
}

// A rehearsedConf is what one call reads in the place of make.conf: the rehearsal's file, between two texts.
type rehearsedConf struct {
	file          string
	before, after string
	isForPkgsrc   bool
}

// write returns the environment variables that lead make there.
func (c rehearsedConf) write() (variables []string, remove func(), err error) {
	path, remove := c.file, func() {}
	if path == "" {
		return nil, remove, nil
	}
	if c.before != "" || c.after != "" {
		file, err := os.CreateTemp(filepath.Dir(c.file), "conf*.mk")
		if err != nil {
			return nil, nil, err
		}
		path, remove = file.Name(), func() { os.Remove(file.Name()) }
		_, err = file.WriteString(c.before + include(c.file) + c.after)
		if err := errors.Join(err, file.Close()); err != nil {
			return nil, nil, err
		}
	}
	if c.isForPkgsrc { // It has a make of its own, whose sys.mk reads no make.conf.
		return []string{"__MAKE_CONF=/dev/null", "MAKECONF=" + asValue(path)}, remove, nil
	}
	return []string{"__MAKE_CONF=" + asValue(path), "MAKECONF=" + asValue(path)}, remove, nil
}

// withoutOwnPaths takes out the rehearsal's random name, which shows where a command has ${.MAKEFLAGS}.
func (c rehearsedConf) withoutOwnPaths(output string) string {
	if c.file == "" {
		return output
	}
	return strings.ReplaceAll(output, filepath.Dir(c.file), "")
}

// asValue is for the environment and the command line, where make expands a dollar too.
func asValue(path string) string { return strings.ReplaceAll(path, "$", "$$") }

func include(path string) string { return `.sinclude "` + maketext.IncludePath(path) + "\"\n" }
