// Package pkg asks FreeBSD's package manager about packages, and has it change them.
// It never opens pkg's database itself.
package pkg

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// A Tool is the program pkg.
type Tool struct {
	program string
	stop    context.Context // Unless it is nil, its end kills pkg.
	options []string        // They stand before the subcommand.
	// Inherited, unless it is nil, stays open for as long as a pkg runs.
	Inherited *os.File
}

// ErrMissing says that the machine has no pkg.
var ErrMissing = errors.New("this needs pkg")

// Find returns the pkg that the ports framework would run.
func Find() (Tool, error) {
	// The static one keeps working while its libraries are replaced. /usr/sbin/pkg would offer to fetch one.
	usual := filepath.Join(LocalBase(), "sbin/pkg-static")
	wanted := cmp.Or(os.Getenv("PKG_BIN"), usual)
	program, err := exec.LookPath(wanted)
	if err != nil {
		return Tool{}, fmt.Errorf("%w, and there is no %s; run pkg bootstrap, or name it in PKG_BIN", ErrMissing, wanted)
	}
	return Tool{program: program}, nil
}

// LocalBase returns the prefix of the installed packages.
func LocalBase() string { return cmp.Or(os.Getenv("LOCALBASE"), "/usr/local") }

// With returns a pkg for which settings such as AUTOMERGE=no beat pkg.conf.
func (t Tool) With(settings ...string) Tool {
	for _, setting := range settings {
		t.options = slices.Concat(t.options, []string{"-o", setting})
	}
	return t
}

func (t Tool) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(cmp.Or(t.stop, context.Background()), t.program, slices.Concat(t.options, args)...)
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGINT) }
	// In a session of its own, no Ctrl-C can stop it halfway.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if t.Inherited != nil {
		cmd.ExtraFiles = []*os.File{t.Inherited}
	}
	return cmd
}

// output returns what pkg printed, even if it failed.
func (t Tool) output(args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := t.command(args...)
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		why := cmp.Or(strings.Join(strings.Fields(stderr.String()), " "), err.Error())
		err = fmt.Errorf("pkg %s failed: %.500s", args[0], why)
	}
	return string(stdout), err
}

// do is output for a command that is run for its effect.
func (t Tool) do(args ...string) error {
	_, err := t.output(args...)
	return err
}

// argumentsAtOnce keeps a command line under FreeBSD's limit, and a condition under SQLite's.
const argumentsAtOnce = 400
