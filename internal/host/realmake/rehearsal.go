package realmake

import (
	"cmp"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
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
	// Spare is a directory for the rehearsal's files, if the temporary one cannot be written.
	Spare string
}

// A Rehearsal is a make that reads a config which is not published, just where
// make.conf includes buildflags.mk. It steers that file through its documented
// variables, so any release of it will do, and bsda2's too.
type Rehearsal struct {
	Make
	dir    string
	remove func()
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
	r := &Rehearsal{Make: m, dir: dir, remove: remove}
	r.rehearsal = r
	config := ".if !defined(.BFD.loaded)\n.BFD.loaded=yes\n.undef .BFD.conf\n" + string(script.Config) + ".endif\n"
	makeConf := ".if defined(BSD_PKG_MK)\n" + include(cmp.Or(script.MakeConf, PkgsrcConf())) +
		".else\n" + include(cmp.Or(script.MakeConf, Conf())) + ".endif\n"
	// The makefiles see the usual name, by which published presets know their make.conf.
	conf := "__MAKE_CONF=" + maketext.Literal(Conf()) + "\n.BFD.loader=" + maketext.Literal(r.loaderFile()) + "\n" +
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
	_, stderr, err = r.Run(r.EmptyDir(), nil)
	return stderr, err
}

// Close removes the rehearsal's files.
func (r *Rehearsal) Close() { r.remove() }

// InPort returns a make that reads its directory's Makefile. Any text that it is given comes at the end of make.conf.
func (r *Rehearsal) InPort(flavor string) Make {
	m := r.Make
	m.system, m.port, m.flavor = true, true, flavor
	return m
}

// EmptyDir returns a directory with nothing in it.
func (r *Rehearsal) EmptyDir() string { return filepath.Join(r.dir, "empty") }

// ConfigFile returns the file in which make finds the script's config.
func (r *Rehearsal) ConfigFile() string { return filepath.Join(r.dir, "config.mk") }

func (r *Rehearsal) loaderFile() string { return filepath.Join(r.dir, "buildflags.mk") }

func (r *Rehearsal) confFile() string { return filepath.Join(r.dir, "conf.mk") }

// AsIf returns a make that reads make.conf as one in dir would, which need not exist, and with a flavor unless that is "".
func (r *Rehearsal) AsIf(dir, flavor string) Make {
	m := r.Make
	m.flavor = flavor
	if dir != "" {
		m.before = ".CURDIR:=" + maketext.Literal(dir) + "\n"
	}
	return m
}

// confBetween writes a make.conf for one run.
func (r *Rehearsal) confBetween(before, after string) (path string, err error) {
	file, err := os.CreateTemp(r.dir, "conf*.mk")
	if err != nil {
		return "", err
	}
	_, err = file.WriteString(before + include(r.confFile()) + after)
	return file.Name(), errors.Join(err, file.Close())
}

func (r *Rehearsal) prepare(cmd *exec.Cmd, conf string) {
	asValue := strings.NewReplacer("$", "$$").Replace
	config, conf := asValue(r.ConfigFile()), asValue(cmp.Or(conf, r.confFile()))
	cmd.Env = append(cmd.Env, "__MAKE_CONF="+conf, "MAKECONF="+conf)
	if isInPkgsrc(cmd.Dir) { // It has a make of its own, whose sys.mk reads no make.conf.
		cmd.Env = append(cmd.Env, "__MAKE_CONF=/dev/null")
	}
	cmd.Args = append(cmd.Args, "BUILDFLAGS_CONF=/dev/null/none", "BUILDFLAGS_USER=/dev/null/none",
		"BUILDFLAGS_VERIFY=never", "BUILDFLAGS_CACHE="+config, "BUILDFLAGS_TMP="+config)
}

func include(path string) string { return `.sinclude "` + maketext.IncludePath(path) + "\"\n" }
