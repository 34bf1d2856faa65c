// Package testkit has what the tests of several packages share.
package testkit

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

// Patience is how long a test waits for a condition before it fails.
const Patience = 30 * time.Second

// Tool finds a program, named by the environment variable if that is set.
// Without it the test is skipped, except under "make test".
func Tool(t testing.TB, variable, name string) string {
	t.Helper()
	path, err := exec.LookPath(cmp.Or(os.Getenv(variable), name))
	if err != nil && os.Getenv(variable) == "" && os.Getenv("REQUIRE_TOOLS") == "" {
		t.Skipf("%s is not installed", name)
	}
	Check(t, err)
	return path
}

// Failer is the part of a test that rapid's has too.
type Failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Check ends the test on an error.
func Check(t Failer, err error) {
	if err != nil {
		t.Helper()
		t.Fatalf("%v", err)
	}
}

// Dir returns a physical temporary directory with a plain name, which other users may enter.
func Dir(t testing.TB) string {
	dir, err := os.MkdirTemp("", "bfd")
	Check(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	Check(t, os.Chmod(dir, 0o755))
	dir, err = filepath.EvalSymlinks(dir)
	Check(t, err)
	return dir
}

// Mkdir makes a directory and its parents, and returns its path.
func Mkdir(t Failer, dir string) string {
	t.Helper()
	Check(t, os.MkdirAll(dir, 0o755))
	return dir
}

// Write writes a file in place, making its directory, and returns its path.
func Write(t Failer, path, text string) string {
	t.Helper()
	Mkdir(t, filepath.Dir(path))
	Check(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}

// Replace renames a new file over path.
func Replace(t Failer, path, text string) {
	t.Helper()
	Check(t, os.Rename(Write(t, path+".new", text), path))
}

// Link makes path a symlink to target in one step.
func Link(t Failer, target, path string) {
	t.Helper()
	Mkdir(t, filepath.Dir(path))
	Check(t, os.Symlink(target, path+".new"))
	Check(t, os.Rename(path+".new", path))
}

// Read returns a file's text, or "" if it cannot be read.
func Read(path string) string {
	text, _ := os.ReadFile(path)
	return string(text)
}

// Exists reports whether there is anything at path.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Eventually waits for a condition.
func Eventually(t Failer, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !condition(); time.Sleep(500 * time.Microsecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Equal ends the test if the two differ.
func Equal[T comparable](t Failer, what string, got, want T) {
	if got != want {
		t.Helper()
		t.Fatalf("%s:\n got %#v\nwant %#v", what, got, want)
	}
}

// Version tells one write of a file from the next. It goes without the ctime, which UFS moves late.
func Version(t Failer, path string) string {
	info, err := os.Stat(path)
	Check(t, err)
	return fmt.Sprint(info.Sys().(*syscall.Stat_t).Ino, info.ModTime())
}
