// Package realmake has BSD make evaluate make text.
package realmake

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/translate"
)

// Make is a BSD make.
type Make struct {
	program string
	system  bool
}

// Find returns $BMAKE, or this system's BSD make. It reads no system files.
func Find() (Make, error) {
	name := "bmake"
	if slices.Contains([]string{"freebsd", "dragonfly", "netbsd"}, runtime.GOOS) {
		name = "make"
	}
	program, err := exec.LookPath(cmp.Or(os.Getenv("BMAKE"), name))
	if err != nil {
		return Make{}, fmt.Errorf("this needs BSD make; install bmake, or name one in BMAKE: %w", err)
	}
	return Make{program: program}, nil
}

// WithSystemFiles returns a make that first reads sys.mk and make.conf or
// mk.conf, as in a real build. One that cannot read them stays as it is.
func (m Make) WithSystemFiles(dir string) Make {
	with := Make{program: m.program, system: true}
	if _, _, err := with.Run(dir, nil); err != nil {
		return m
	}
	return with
}

// pkgsrc sets PKGPATH before it reads mk.conf.
const pkgsrcPreamble = `.if exists(${.CURDIR}/../../mk/bsd.pkg.mk)
PKGPATH?=${.CURDIR:tW:H:T}/${.CURDIR:tW:T}
.endif
`

// Run has make read text in dir, and build nothing.
func (m Make) Run(dir string, text []byte, args ...string) (stdout, stderr string, err error) {
	// With .BFD.done set, a buildflags.mk in make.conf does not add the settings a second time.
	args = append(args, "-D", ".BFD.done", "-f", "-", "-V", ".BFD.done")
	if !m.system {
		args = append(args, "-r")
	}
	// Elsewhere it is bsd.own.mk, not sys.mk, that reads the file.
	if m.system && runtime.GOOS != "freebsd" && runtime.GOOS != "dragonfly" {
		text = append([]byte(".sinclude \"${MAKECONF:U/etc/mk.conf}\"\n"), text...)
	}
	if m.system || bytes.Contains(text, []byte("PKGPATH")) {
		text = append([]byte(pkgsrcPreamble), text...)
	}
	cmd := exec.Command(m.program, args...)
	var out, complaints bytes.Buffer
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = dir, bytes.NewReader(text), &out, &complaints
	cmd.Env = slices.DeleteFunc(cmd.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "MAKEFLAGS=") || strings.HasPrefix(entry, "MAKELEVEL=")
	})
	if err = cmd.Run(); err != nil {
		why := cmp.Or(strings.Join(Complaints(complaints.String()), "; "), err.Error())
		err = errors.New("make failed in " + dir + ": " + why)
	}
	return out.String(), complaints.String(), err
}

// Text prints a tree with the cache's meaning, and no comment.
func Text(nodes []translate.Node, resolve translate.Resolver) []byte {
	text, _ := translate.Print(nodes, translate.Options{Form: translate.Fast, Resolve: resolve}) // Only other dialects fail.
	return text
}

// Expand returns the values of expressions after text has been read.
func (m Make) Expand(dir string, text []byte, expressions ...string) ([]string, error) {
	var args []string
	for _, expression := range expressions {
		args = append(args, "-V", expression)
	}
	stdout, _, err := m.Run(dir, text, args...)
	values := strings.Split(stdout, "\n")
	if err == nil && len(values) != len(expressions)+2 {
		err = errors.New("make gave a value of several lines in " + dir)
	}
	if err != nil {
		return nil, err
	}
	return values[:len(expressions)], nil
}

var dumpedVariable = lazy.Regexp(`(?m)^(\S+) += (.*?)(?:# \((?:empty|ends with space)\))?$`)

// Globals returns every variable, unexpanded, after text has been read.
func (m Make) Globals(dir string, text []byte) (map[string]string, error) {
	_, stderr, err := m.Run(dir, text, "-dg1")
	if err != nil {
		return nil, err
	}
	_, dump, found := strings.Cut(stderr, "#*** Global Variables:\n")
	if !found {
		return nil, errors.New(m.program + " -dg1 lists no variables; is it BSD make?")
	}
	dump, _, _ = strings.Cut(dump, "\n#***")
	globals := map[string]string{}
	for _, match := range dumpedVariable().FindAllStringSubmatch(dump, -1) {
		if !isBookkeeping(match[1]) {
			globals[match[1]] = match[2]
		}
	}
	return globals, nil
}

// isBookkeeping reports whether make sets a variable to describe its own run.
func isBookkeeping(name string) bool {
	return strings.HasPrefix(name, ".BFD.") || slices.Contains([]string{
		".ALLTARGETS", ".CURDIR", ".INCLUDEDFROMDIR", ".INCLUDEDFROMFILE", ".MAKE.MAKEFILES", ".MAKE.PID", ".MAKE.PPID",
		".MAKEFLAGS", ".OBJDIR", ".PARSEDIR", ".PARSEFILE", ".PATH", ".newline", "MAKEFILE", "MFLAGS", "PKGPATH",
	}, name)
}
