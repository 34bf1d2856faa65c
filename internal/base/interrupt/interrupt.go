// Package interrupt has a signal end the program without leaving a process or a temporary file behind.
package interrupt

import (
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
)

// Signals belong to the whole process, and so does this list.
var pending struct {
	sync.Mutex
	undos []*func()
}

// deferring is held while a signal must wait.
var deferring sync.Mutex

// Handle makes SIGINT, SIGTERM and SIGHUP undo all that is guarded, before they end the process as usual.
func Handle() {
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // As under nohup.
			signal.Notify(signals, s)
		}
	}
	go func() {
		s := <-signals
		deferring.Lock()
		// The lock is never released. So nothing new starts, and nobody reports a killed make as a failure.
		pending.Lock()
		for _, undo := range slices.Backward(pending.undos) {
			(*undo)()
		}
		signal.Reset(s)
		syscall.Kill(os.Getpid(), s.(syscall.Signal))
	}()
}

// Defer does work that must not be left halfway. A signal takes effect after it.
func Defer(work func() error) error {
	deferring.Lock()
	defer deferring.Unlock()
	return work()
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
