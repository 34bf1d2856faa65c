// Package filelock takes locks that end with their process, however it ends.
package filelock

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// ErrHeld says that somebody else has the lock.
var ErrHeld = errors.New("locked by another process")

// A Lock is an exclusive lock on a file.
type Lock struct{ file *os.File }

// Acquire waits for the lock on path, for at most patience.
func Acquire(ctx context.Context, path string, mode fs.FileMode, patience time.Duration) (*Lock, error) {
	deadline := time.Now().Add(patience)
	for pause := time.Millisecond; ; pause = min(2*pause, 16*time.Millisecond) {
		lock, err := try(path, mode)
		if !errors.Is(err, ErrHeld) || time.Now().After(deadline) {
			return lock, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(pause):
		}
	}
}

func try(path string, mode fs.FileMode) (*Lock, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err == nil {
		adopt(file, mode)
	} else if errors.Is(err, fs.ErrExist) {
		file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE|syscall.O_NOFOLLOW, mode)
	}
	if err != nil {
		return nil, err
	}
	lock := &Lock{file}
	err = syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) || err == nil && !lock.Intact() {
		err = ErrHeld
	}
	if err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return lock, nil
}

// adopt gives a new file to its directory's owner, so that root's make does
// not lock out a daemon that runs as that user. Failing is harmless.
func adopt(file *os.File, mode fs.FileMode) {
	file.Chmod(mode)
	if dir, err := os.Stat(filepath.Dir(file.Name())); err == nil && os.Geteuid() == 0 {
		file.Chown(int(dir.Sys().(*syscall.Stat_t).Uid), -1)
	}
}

// Intact reports whether the locked file still stands at its path.
func (l *Lock) Intact() bool {
	held, err := l.file.Stat()
	named, namedErr := os.Stat(l.file.Name())
	return err == nil && namedErr == nil && os.SameFile(held, named)
}

// Release gives up the lock and leaves the file.
func (l *Lock) Release() { l.file.Close() }

// File is for a child process to inherit. That then holds the lock for as long as it lives, unless Unlock is called.
func (l *Lock) File() *os.File { return l.file }

// Unlock is Release, also for any child that has lingered.
func (l *Lock) Unlock() {
	syscall.Flock(int(l.file.Fd()), syscall.LOCK_UN)
	l.Release()
}

// Remove gives up the lock and removes the file.
func (l *Lock) Remove() {
	if l.Intact() {
		os.Remove(l.file.Name())
	}
	l.Release()
}

// AcquirePID locks path and writes this process's ID into it.
func AcquirePID(path string) (*Lock, error) {
	if holdsOtherThanPID(path) {
		return nil, fmt.Errorf("%s: not a pid file, so left alone; move it away, or name another file", path)
	}
	// Holder takes the lock for a moment, so one refusal proves nothing.
	lock, err := Acquire(context.Background(), path, 0o644, 100*time.Millisecond)
	if errors.Is(err, ErrHeld) {
		pid, _ := Holder(path)
		return nil, fmt.Errorf("a daemon is already running, with pid %d: %w", pid, err)
	} else if err != nil {
		return nil, err
	}
	err = lock.file.Truncate(0)
	if err == nil {
		_, err = fmt.Fprintln(lock.file, os.Getpid())
	}
	if err != nil {
		lock.Remove()
		return nil, err
	}
	return lock, nil
}

func holdsOtherThanPID(path string) bool {
	info, err := os.Stat(path)
	if err != nil {
		return false
	} else if !info.Mode().IsRegular() || info.Size() > 32 {
		return true
	}
	text, _ := os.ReadFile(path)
	return strings.Trim(string(text), "0123456789 \n\x00") != "" // A crash can leave zeros.
}

// Holder reports whether path is locked, and the process ID written in it.
func Holder(path string) (pid int, held bool) {
	file, err := os.Open(path)
	if err != nil {
		return 0, false
	}
	defer file.Close()
	if syscall.Flock(int(file.Fd()), syscall.LOCK_SH|syscall.LOCK_NB) == nil {
		return 0, false
	}
	text, _ := io.ReadAll(io.LimitReader(file, 32))
	pid, _ = strconv.Atoi(strings.TrimSpace(string(text)))
	return pid, true
}
