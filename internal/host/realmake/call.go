package realmake

import (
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

// A Call is a make that is ready to run, any number of times. It builds nothing.
type Call struct {
	make      Make
	dir       string
	args, env []string
	// Make reads these two from its standard input.
	preamble, text string
	confined       bool
	conf           rehearsedConf // The zero value leaves make.conf as it is.
}

// Stopped is the error of a make that ran into one of our limits.
type Stopped struct{ error }

func (c Call) dropsPrivileges() bool { return c.confined && os.Geteuid() == 0 }

// run has make read more text after the call's own.
func (c Call) run(more string, args ...string) (stdout, stderr string, err error) {
	confVariables, removeConf, err := c.conf.write()
	if err != nil {
		return "", "", err
	}
	defer removeConf()
	ctx, cancel := context.WithTimeout(c.make.ctx, c.make.limit)
	defer cancel()

	cmd := c.command(ctx, args)
	cmd.Env = append(cmd.Env, confVariables...)
	out, complaints := boundedBuffer{stop: cancel}, boundedBuffer{stop: cancel}
	cmd.Stdin = strings.NewReader(c.preamble + c.text + more)
	cmd.Stdout, cmd.Stderr = &out, &complaints
	release, err := interrupt.Guard(cmd.Start, func() { cmd.Cancel() })
	if err == nil {
		err = cmd.Wait()
		release()
	}
	switch {
	case err == nil:
	case out.full || complaints.full:
		return "", "", tooMuchOutput(c.dir)
	case ctx.Err() != nil:
		err = Stopped{fmt.Errorf("make did not end in time in %s; its limit is %v", c.dir, c.make.limit)}
	default:
		why := cmp.Or(strings.Join(Complaints(complaints.text.String()), "; "), err.Error())
		err = fmt.Errorf("make failed in %s: %.1000s", c.dir, why)
	}
	return out.text.String(), complaints.text.String(), err
}

func tooMuchOutput(dir string) error {
	return Stopped{fmt.Errorf("make printed more than %d MiB in %s", maxOutput>>20, dir)}
}

func (c Call) command(ctx context.Context, args []string) *exec.Cmd {
	argv := slices.Concat([]string{c.make.Program, "-f", "-"}, args, c.args)
	if c.confined {
		argv = append([]string{"/bin/sh", "-c", withLimits, "sh"}, argv...)
	}
	cmd := exec.CommandContext(ctx, argv[0], argv[1:]...)
	cmd.Dir = c.dir
	cmd.Env = slices.Concat(c.env, []string{"PWD=" + c.dir})
	// In a session of its own it has no terminal to wait for, and can be killed with all that it has started.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	cmd.WaitDelay = time.Second // For what has left the session, and holds our pipes.
	if c.dropsPrivileges() {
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
	if b.full || b.text.Len()+len(p) > maxOutput {
		b.full = true
		b.stop()
		return 0, errors.New("too much output")
	}
	return b.text.Write(p)
}
