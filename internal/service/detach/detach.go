// Package detach puts the program in the background, and its log in syslog.
package detach

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
)

const (
	childMark = "_BUILDFLAGSD_DETACHED"
	ready     = "ready"
)

// Start runs this program again in a session of its own, since Go cannot fork.
// It returns when that copy has called Report.
func Start() error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	read, write, err := os.Pipe()
	if err != nil {
		return err
	}
	defer read.Close()
	child := &exec.Cmd{
		Path:        program,
		Args:        os.Args, // rc.subr knows the daemon by its argv[0].
		Env:         append(os.Environ(), childMark+"=1"),
		ExtraFiles:  []*os.File{write},
		SysProcAttr: &syscall.SysProcAttr{Setsid: true},
	}
	err = child.Start()
	write.Close()
	if err != nil {
		return err
	}
	answer, _ := io.ReadAll(read)
	if string(answer) == ready {
		return nil
	}
	if err := child.Wait(); len(answer) == 0 {
		return fmt.Errorf("the daemon ended before it was ready: %v", err)
	}
	return errors.New(string(answer))
}

// A Parent is the process that waits in Start.
type Parent struct{ pipe *os.File }

// Waiting returns the parent if this is the copy that Start ran, or else nil.
func Waiting() *Parent {
	if os.Getenv(childMark) == "" {
		return nil
	}
	return &Parent{pipe: os.NewFile(3, "parent")}
}

// Report tells the parent how the start went.
func (p *Parent) Report(err error) {
	answer := ready
	if err != nil {
		answer = err.Error()
	}
	p.pipe.WriteString(answer)
	p.pipe.Close()
}
