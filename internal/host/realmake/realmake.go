// Package realmake has BSD make evaluate make text.
//
// A question has two halves. The first says what make reads, and gives a [Call]:
//
//	Make.WithoutConfig       the system's files and some text
//	Make.AsInstalled         those with the published config, as any make does
//	Make.Confined            code that is not trusted
//	Rehearsal.InDirectory    a config that is not published
//	Rehearsal.InPort         such a config and a port's Makefile
//
// The second says what we want to know: [Call.Run], [Call.Expand], [Call.Logged], [Call.Read] or [Call.DryRun].
package realmake

import (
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

// Make is a BSD make, and the limits of its runs.
type Make struct {
	Program string
	ctx     context.Context
	limit   time.Duration
}

// Name returns what BSD make is called on this system.
func Name() string {
	if slices.Contains([]string{"freebsd", "dragonfly", "netbsd"}, runtime.GOOS) {
		return "make"
	}
	return "bmake"
}

// Find returns $BMAKE, or this system's BSD make.
func Find() (Make, error) {
	program, err := exec.LookPath(cmp.Or(os.Getenv("BMAKE"), Name()))
	if err != nil {
		return Make{}, fmt.Errorf("this needs BSD make; install bmake, or name one in BMAKE: %w", err)
	}
	return Make{Program: program, ctx: context.Background(), limit: DefaultLimit}, nil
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

// SystemFiles says whether make first reads sys.mk and make.conf or mk.conf, as in a real build.
type SystemFiles bool

// The two choices.
const (
	WithSystemFiles SystemFiles = true
	NoSystemFiles   SystemFiles = false
)

// UsableSystemFiles returns NoSystemFiles if make cannot read them in dir.
func (m Make) UsableSystemFiles(dir string) SystemFiles {
	_, err := m.WithoutConfig(dir, WithSystemFiles, nil).Run()
	return err == nil
}

// WithoutConfig reads text in dir. A buildflags.mk in make.conf adds nothing.
func (m Make) WithoutConfig(dir string, system SystemFiles, text []byte) Call {
	call := m.call(dir, system, text)
	call.args = append(call.args, "-D", ".BFD.done")
	return call
}

// AsInstalled reads text as any make in dir would, with whatever buildflags.mk make.conf includes. It writes nothing.
func (m Make) AsInstalled(dir string, text []byte) Call {
	call := m.call(dir, WithSystemFiles, text)
	// With .BFD.loaded the loader takes no slow path, and bsda2's writes nothing without its parser.
	call.args = append(call.args, ".BFD.loaded=yes", "BUILDFLAGS_TMP=/dev/null", "BUILDFLAGS_PARSER=true")
	return call
}

// Confined reads text in the root directory with no privileges, only that environment, and bounded memory and files.
func (m Make) Confined(environment []string, text []byte) Call {
	call := m.WithoutConfig("/", WithSystemFiles, text)
	call.confined = true
	// It builds nothing, so it needs no object directory. It would warn of one that only root can write, such as /usr/obj.
	call.env = slices.Concat(environment, []string{"MAKEOBJDIR=/", "MAKE_OBJDIR_CHECK_WRITABLE=no"})
	return call
}

const (
	// pkgsrc sets these before it reads mk.conf.
	pkgsrcPreamble = `.if exists(${.CURDIR}/../../mk/bsd.pkg.mk)
PKGPATH?=${.CURDIR:tW:H:T}/${.CURDIR:tW:T}
BSD_PKG_MK?=1
.endif
`
	// bsd.own.mk does this where sys.mk reads no make.conf.
	includeMkConf = `.sinclude "${MAKECONF:U` + mkConf + "}\"\n"
)

func (m Make) call(dir string, system SystemFiles, text []byte) Call {
	call := Call{make: m, dir: dir, env: Environment(), preamble: pkgsrcPreamble, text: string(text)}
	if system == NoSystemFiles {
		call.args = []string{"-r"}
	} else if !sysMkReadsConf() {
		call.preamble += includeMkConf
	}
	return call
}

// Environment returns this process's, without what would make its make a sub-make of ours.
func Environment() []string {
	return slices.DeleteFunc(os.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "MAKEFLAGS=") || strings.HasPrefix(entry, "MAKELEVEL=")
	})
}

// CleanEnvironment has only what leads to the system's files, and so is much the same for every caller.
func CleanEnvironment() []string {
	kept := []string{"PATH", "HOME", "USER", "MAKESYSPATH", "MAKECONF", "__MAKE_CONF"}
	return slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return !slices.Contains(kept, name)
	})
}

// Text prints a tree with the cache's meaning, and no comment.
func Text(nodes []translate.Node, resolve translate.Resolver) []byte {
	text, _ := translate.Print(nodes, translate.Options{Form: translate.Fast, Resolve: resolve}) // Only other dialects fail.
	return text
}
