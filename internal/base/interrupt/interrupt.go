// Package interrupt has a signal end the program without leaving a process or a temporary file behind.
package interrupt

import (
	"context"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
)

// Signals belong to the whole process, and so does this list.
var pending struct {
	sync.Mutex
	undos []*func()
}

// caught is set while a signal only asks some work to stop.
var caught struct {
	sync.Mutex
	stop   func()
	signal os.Signal
}

// Handle makes SIGINT, SIGTERM, SIGHUP and SIGQUIT undo all that is guarded, before they end the process.
func Handle() {
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT} {
		if !signal.Ignored(s) { // As under nohup.
			signal.Notify(signals, s)
		}
	}
	go func() {
		for s := range signals {
			caught.Lock()
			if caught.stop == nil {
				end(s)
			}
			caught.signal = s
			caught.stop()
			caught.Unlock()
		}
	}()
}

func end(s os.Signal) {
	// The lock is never released. So nothing new starts, and nobody reports a killed make as a failure.
	pending.Lock()
	for _, undo := range slices.Backward(pending.undos) {
		(*undo)()
	}
	if s == syscall.SIGQUIT {
		os.Exit(128 + int(syscall.SIGQUIT)) // Go would answer the signal itself with a dump of its stacks.
	}
	signal.Reset(s)
	syscall.Kill(os.Getpid(), s.(syscall.Signal))
	select {}
}

// Catch does work that must come to its own end. Meanwhile a signal only ends ctx, and takes its usual effect afterwards.
// So does the end of the program that reads our output.
func Catch(work func(ctx context.Context) error) error {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	go stopOnClosedPipe(ctx, stop)
	caught.Lock()
	caught.stop = stop
	caught.Unlock()

	err := work(ctx)

	caught.Lock()
	defer caught.Unlock()
	if caught.stop = nil; caught.signal != nil {
		end(caught.signal)
	}
	return err
}

// stopOnClosedPipe does not wait for a write to fail, since the next one may be hours away.
func stopOnClosedPipe(ctx context.Context, stop func()) {
	var pipes []unix.PollFd
	for fd, file := range map[int32]*os.File{1: os.Stdout, 2: os.Stderr} {
		if info, err := file.Stat(); err == nil && info.Mode()&os.ModeNamedPipe != 0 {
			pipes = append(pipes, unix.PollFd{Fd: fd}) // An error or a hangup is reported unasked.
		}
	}
	const patienceInMilliseconds = 200
	for pipes != nil && ctx.Err() == nil {
		if closed, _ := unix.Poll(pipes, patienceInMilliseconds); closed > 0 {
			stop()
		}
	}
}

// Guard calls start. If that succeeds, an interrupt calls undo, until the caller has called release.
func Guard(start func() error, undo func()) (release func(), err error) {
	pending.Lock()
	defer pending.Unlock()
	if err := start(); err != nil {
		return nil, err
	}
	pending.undos = append(pending.undos, &undo)
	return func() {
		pending.Lock()
		defer pending.Unlock()
		pending.undos = slices.DeleteFunc(pending.undos, func(other *func()) bool { return other == &undo })
	}, nil
}

// TempDir is os.MkdirTemp, with an absolute path. An interrupt removes the directory, and otherwise the caller must.
func TempDir(parent, pattern string) (dir string, remove func(), err error) {
	release, err := Guard(func() (err error) {
		dir, err = os.MkdirTemp(parent, pattern)
		if err == nil {
			dir, err = filepath.Abs(dir)
		}
		return err
	}, func() {
		// Others may still be writing there. Under its new name they cannot find it.
		if os.Rename(dir, dir+".gone") == nil {
			os.RemoveAll(dir + ".gone")
		}
	})
	return dir, func() { os.RemoveAll(dir); release() }, err
}

// TempFile is os.CreateTemp in the usual place. An interrupt removes the file, and otherwise the caller must.
func TempFile(pattern string) (file *os.File, remove func(), err error) {
	unlink := func() { os.Remove(file.Name()) }
	release, err := Guard(func() (err error) {
		file, err = os.CreateTemp("", pattern)
		return err
	}, unlink)
	return file, func() { file.Close(); unlink(); release() }, err
}
