// Package realmake has BSD make evaluate make text.
package realmake

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"time"

	"buildflagsd/translate"
)

// DefaultLimit is long enough for twenty runs of a compiler on a busy machine.
const DefaultLimit = 30 * time.Second

// Make is a BSD make, and the way to run it.
type Make struct {
	program   string
	system    bool
	args      []string
	env       []string   // Nil for that of this process.
	rehearsal *Rehearsal // Nil where buildflags.mk is not read, or else read as it is.
	loader    bool       // Let make.conf read the real buildflags.mk.
	port      bool
	flavor    string
	confined  bool
	before    string // Make text that comes before the rehearsal's make.conf.
	conf      string // Stands in for the rehearsal's make.conf in one run, unless it is "".
	ctx       context.Context
	limit     time.Duration
}

// Name returns what BSD make is called on this system.
func Name() string {
	if slices.Contains([]string{"freebsd", "dragonfly", "netbsd"}, runtime.GOOS) {
		return "make"
	}
	return "bmake"
}

// Find returns $BMAKE, or this system's BSD make. It reads no system files.
func Find() (Make, error) {
	program, err := exec.LookPath(cmp.Or(os.Getenv("BMAKE"), Name()))
	if err != nil {
		return Make{}, fmt.Errorf("this needs BSD make; install bmake, or name one in BMAKE: %w", err)
	}
	return Make{program: program, ctx: context.Background(), limit: DefaultLimit}, nil
}

// System returns a make that first reads sys.mk and make.conf or mk.conf, as in a real build.
func (m Make) System() Make {
	m.system = true
	return m
}

// WithSystemFiles is System, but a make that cannot read those files stays as it is.
func (m Make) WithSystemFiles(dir string) Make {
	if _, _, err := m.System().Run(dir, nil); err != nil {
		return m
	}
	return m.System()
}

// AsInstalled is System, with whatever buildflags.mk make.conf includes.
func (m Make) AsInstalled() Make {
	m.system, m.loader = true, true
	return m
}

// With returns a make that gets fixed arguments. Nothing from a port or a config may be among them; see answersVariable.
func (m Make) With(args ...string) Make {
	m.args = slices.Concat(m.args, args)
	return m
}

// Within returns a make that is killed after limit, with all that it has started. Zero leaves the limit as it is.
func (m Make) Within(limit time.Duration) Make {
	m.limit = cmp.Or(limit, m.limit)
	return m
}

// Until returns a make that is also killed when ctx ends.
func (m Make) Until(ctx context.Context) Make {
	m.ctx = ctx
	return m
}

// CleanEnvironment returns a make whose environment has only what leads to the system's files.
func (m Make) CleanEnvironment() Make {
	m.env = slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return !slices.Contains([]string{"PATH", "HOME", "USER", "MAKESYSPATH", "MAKECONF", "__MAKE_CONF"}, name)
	})
	return m
}

// pkgsrc sets these before it reads mk.conf.
const pkgsrcPreamble = `.if exists(${.CURDIR}/../../mk/bsd.pkg.mk)
PKGPATH?=${.CURDIR:tW:H:T}/${.CURDIR:tW:T}
BSD_PKG_MK?=1
.endif
`

func isInPkgsrc(dir string) bool {
	_, err := os.Stat(dir + "/../../mk/bsd.pkg.mk")
	return err == nil
}

// AsksForPkgsrc reports whether make text names a variable that only pkgsrc sets.
func AsksForPkgsrc(text []byte) bool {
	return bytes.Contains(text, []byte("PKGPATH")) || bytes.Contains(text, []byte("BSD_PKG_MK"))
}

// Run has make read text in dir, and build nothing.
func (m Make) Run(dir string, text []byte) (stdout, stderr string, err error) {
	return m.run(dir, text)
}

func (m Make) run(dir string, text []byte, args ...string) (stdout, stderr string, err error) {
	args = append(args, "-v", answersVariable)
	var after []byte
	if m.port {
		after = text
	}
	if m.before != "" || len(after) > 0 {
		if m.conf, err = m.rehearsal.confBetween(m.before, string(after)); err != nil {
			return "", "", err
		}
		defer os.Remove(m.conf)
	}
	if m.port {
		return m.execute(dir, nil, args)
	}
	args = append(args, "-f", "-")
	var before string
	if m.system || m.rehearsal != nil || AsksForPkgsrc(text) {
		before = pkgsrcPreamble
	}
	switch {
	case !m.system && m.rehearsal != nil:
		args, before = append(args, "-r"), before+include(m.rehearsal.loaderFile())
	case !m.system:
		args = append(args, "-r")
	case !sysMkReadsConf() || m.rehearsal != nil && isInPkgsrc(dir):
		before += ".sinclude \"${MAKECONF:U" + mkConf + "}\"\n" // As bsd.own.mk does.
	}
	if m.rehearsal == nil && !m.loader {
		args = append(args, "-D", ".BFD.done") // Then a buildflags.mk in make.conf adds nothing.
	}
	return m.execute(dir, append([]byte(before), text...), args)
}

// Text prints a tree with the cache's meaning, and no comment.
func Text(nodes []translate.Node, resolve translate.Resolver) []byte {
	text, _ := translate.Print(nodes, translate.Options{Form: translate.Fast, Resolve: resolve}) // Only other dialects fail.
	return text
}
