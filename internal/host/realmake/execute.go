package realmake

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"

	"buildflagsd/internal/base/interrupt"
)

const (
	// maxOutput bounds each of make's streams, and each line of its log.
	maxOutput = 16 << 20
	// Make keeps all that a != prints, so a command that never stops must run into these.
	withLimits = `ulimit -v 2097152 2>/dev/null; ulimit -f 262144 2>/dev/null; exec "$@"`
	// The user and group nobody, on FreeBSD, DragonFly and Linux.
	nobody = 65534
)

// Stopped is the error of a make that ran into one of our limits.
type Stopped struct{ error }

// Confined returns a make for code that is not trusted: it has no privileges, and bounded memory and files.
func (m Make) Confined(environment ...string) Make {
	// It builds nothing, so it needs no object directory. It would warn of one that only root can write, such as /usr/obj.
	m.confined, m.env = true, append(environment, "MAKEOBJDIR=/", "MAKE_OBJDIR_CHECK_WRITABLE=no")
	return m
}

func (m Make) dropsPrivileges() bool { return m.confined && os.Geteuid() == 0 }

func (m Make) execute(dir string, stdin []byte, args []string) (stdout, stderr string, err error) {
	ctx, cancel := context.WithTimeout(m.ctx, m.limit)
	defer cancel()
	cmd := m.command(ctx, dir, args)
	out, complaints := boundedBuffer{stop: cancel}, boundedBuffer{stop: cancel}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(stdin), &out, &complaints
	release, err := interrupt.Guard(cmd.Start, func() { cmd.Cancel() })
	if err == nil {
		err = cmd.Wait()
		release()
	}
	switch {
	case err == nil:
	case out.full || complaints.full:
		return "", "", tooMuchOutput(dir)
	case ctx.Err() != nil:
		err = Stopped{fmt.Errorf("make did not end in time in %s; its limit is %v", dir, m.limit)}
	default:
		why := cmp.Or(strings.Join(Complaints(complaints.text.String()), "; "), err.Error())
		err = fmt.Errorf("make failed in %s: %.1000s", dir, why)
	}
	return out.text.String(), complaints.text.String(), err
}

func tooMuchOutput(dir string) error {
	return Stopped{fmt.Errorf("make printed more than %d MiB in %s", maxOutput>>20, dir)}
}

func (m Make) command(ctx context.Context, dir string, args []string) *exec.Cmd {
	argv := slices.Concat([]string{m.program}, args, m.args)
	if m.confined {
		argv = append([]string{"/bin/sh", "-c", withLimits, "sh"}, argv...)
	}
	cmd := exec.CommandContext(ctx, argv[0], argv[1:]...)
	// In a session of its own it has no terminal to wait for, and can be killed with all that it has started.
	cmd.Dir, cmd.Env, cmd.SysProcAttr = dir, m.env, &syscall.SysProcAttr{Setsid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	cmd.WaitDelay = time.Second // For what has left the session, and holds our pipes.
	cmd.Env = append(slices.DeleteFunc(cmd.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "MAKEFLAGS=") || strings.HasPrefix(entry, "MAKELEVEL=")
	}), "PWD="+dir)
	if m.flavor != "" {
		cmd.Env = append(cmd.Env, "FLAVOR="+m.flavor)
	}
	if m.rehearsal != nil {
		m.rehearsal.prepare(cmd, m.conf)
	}
	if m.dropsPrivileges() {
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	}
	return cmd
}

type boundedBuffer struct {
	text strings.Builder
	full bool
	stop func()
}

func (b *boundedBuffer) Write(p []byte) (int, error) {
	if b.full = b.full || b.text.Len()+len(p) > maxOutput; b.full {
		b.stop()
		return 0, errors.New("too much output")
	}
	return b.text.Write(p)
}
