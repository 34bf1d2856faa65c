package realmake

import (
	"cmp"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"buildflagsd/internal/base/maketext"
)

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
	dir string
}

// Rehearse writes the files of a rehearsal, which the caller must close.
func (m Make) Rehearse(script Script) (*Rehearsal, error) {
	dir, err := os.MkdirTemp("", "buildflagsd-make")
	if err != nil && script.Spare != "" {
		dir, err = os.MkdirTemp(script.Spare, ".rehearsal")
	}
	if err == nil {
		dir, err = filepath.Abs(dir)
	}
	if err != nil {
		return nil, err
	}
	r := &Rehearsal{Make: m, dir: dir}
	r.rehearsal = r
	config := ".if !defined(.BFD.loaded)\n.BFD.loaded=yes\n.undef .BFD.conf\n" + string(script.Config) + ".endif\n"
	makeConf := ".if defined(BSD_PKG_MK)\n" + include(cmp.Or(script.MakeConf, os.Getenv("MAKECONF"), mkConf)) +
		".else\n" + include(cmp.Or(script.MakeConf, Conf())) + ".endif\n"
	conf := string(script.Before) + makeConf + include(r.loaderFile()) + string(script.After)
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
func (r *Rehearsal) Close() { os.RemoveAll(r.dir) }

// EmptyDir returns a directory with nothing in it.
func (r *Rehearsal) EmptyDir() string { return filepath.Join(r.dir, "empty") }

// ConfigFile returns the file in which make finds the script's config.
func (r *Rehearsal) ConfigFile() string { return filepath.Join(r.dir, "config.mk") }

func (r *Rehearsal) loaderFile() string { return filepath.Join(r.dir, "buildflags.mk") }

func (r *Rehearsal) confFile() string { return filepath.Join(r.dir, "conf.mk") }

func (r *Rehearsal) prepare(cmd *exec.Cmd) {
	asValue := strings.NewReplacer("$", "$$").Replace
	config, conf := asValue(r.ConfigFile()), asValue(r.confFile())
	cmd.Env = append(cmd.Env, "__MAKE_CONF="+conf, "MAKECONF="+conf)
	if isInPkgsrc(cmd.Dir) { // It has a make of its own, whose sys.mk reads no make.conf.
		cmd.Env = append(cmd.Env, "__MAKE_CONF=/dev/null")
	}
	cmd.Args = append(cmd.Args, "BUILDFLAGS_CONF=/dev/null/none", "BUILDFLAGS_USER=/dev/null/none",
		"BUILDFLAGS_VERIFY=never", "BUILDFLAGS_CACHE="+config, "BUILDFLAGS_TMP="+config)
}

func include(path string) string { return `.sinclude "` + maketext.IncludePath(path) + "\"\n" }
