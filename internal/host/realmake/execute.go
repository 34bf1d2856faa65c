package realmake

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"
)

const (
	// maxOutput is several times the debug log of a large port.
	maxOutput = 128 << 20
	// Make keeps all that a != prints, so a command that never stops must run into these.
	withLimits = `ulimit -v 2097152 2>/dev/null; ulimit -f 262144 2>/dev/null; exec "$@"`
	// The user and group nobody, on FreeBSD, DragonFly and Linux.
	nobody = 65534
)

// Confined returns a make for code that is not trusted: it has no privileges, and bounded memory and files.
func (m Make) Confined(environment ...string) Make {
	m.confined, m.env = true, environment
	return m
}

func (m Make) dropsPrivileges() bool { return m.confined && os.Geteuid() == 0 }

func (m Make) execute(dir string, stdin []byte, args []string) (stdout, stderr string, err error) {
	cmd := m.command(dir, args)
	var out, complaints boundedBuffer
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(stdin), &out, &complaints
	switch err = cmd.Run(); {
	case err == nil:
	case out.full || complaints.full:
		err = fmt.Errorf("make printed more than %d MiB in %s", maxOutput>>20, dir)
	case m.ctx.Err() != nil:
		err = fmt.Errorf("make did not end in time in %s", dir)
	default:
		why := cmp.Or(strings.Join(Complaints(complaints.text.String()), "; "), err.Error())
		err = fmt.Errorf("make failed in %s: %.1000s", dir, why)
	}
	return out.text.String(), complaints.text.String(), err
}

func (m Make) command(dir string, args []string) *exec.Cmd {
	argv := slices.Concat([]string{m.program}, args, m.args)
	if m.confined {
		argv = append([]string{"/bin/sh", "-c", withLimits, "sh"}, argv...)
	}
	cmd := exec.CommandContext(m.ctx, argv[0], argv[1:]...)
	cmd.Dir, cmd.Env, cmd.SysProcAttr = dir, m.env, &syscall.SysProcAttr{}
	cmd.Env = append(slices.DeleteFunc(cmd.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "MAKEFLAGS=") || strings.HasPrefix(entry, "MAKELEVEL=")
	}), "PWD="+dir)
	if m.flavor != "" {
		cmd.Env = append(cmd.Env, "FLAVOR="+m.flavor)
	}
	if m.rehearsal != nil {
		m.rehearsal.prepare(cmd)
	}
	if m.dropsPrivileges() {
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	}
	if m.ctx.Done() != nil {
		cmd.SysProcAttr.Setsid = true // It then has no terminal either.
		cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
		cmd.WaitDelay = time.Second // For what has left the group, and holds our pipes.
	}
	return cmd
}

type boundedBuffer struct {
	text strings.Builder
	full bool
}

func (b *boundedBuffer) Write(p []byte) (int, error) {
	if b.full = b.full || b.text.Len()+len(p) > maxOutput; b.full {
		return 0, errors.New("too much output")
	}
	return b.text.Write(p)
}

// debugLog is Run with some of make's -d flags.
func (m Make) debugLog(dir string, text []byte, flags string) (logged, stderr string, err error) {
	// The log needs a file: on standard output it would end up in the result of each !=.
	log, err := os.CreateTemp("", "buildflagsd-log")
	if err != nil {
		return "", "", err
	}
	defer os.Remove(log.Name())
	defer log.Close()
	if m.dropsPrivileges() {
		if err := log.Chown(nobody, nobody); err != nil {
			return "", "", err
		}
	}
	// The dash keeps sub-makes from logging too, and the plus has make append to this very file.
	_, stderr, err = m.Run(dir, text, "-d", "-"+flags+"F+"+log.Name())
	content, readErr := io.ReadAll(io.LimitReader(log, maxOutput))
	return string(content), stderr, errors.Join(err, readErr)
}
