// Package setup makes make read buildflags.mk, and takes that back.
package setup

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/host/source"
)

// DefaultMakeConf returns the file that this system's make reads its settings from.
func DefaultMakeConf() string {
	if runtime.GOOS == "freebsd" || runtime.GOOS == "dragonfly" {
		return cmp.Or(os.Getenv("__MAKE_CONF"), "/etc/make.conf")
	}
	return cmp.Or(os.Getenv("MAKECONF"), "/etc/mk.conf")
}

// A Change is one file to be written or removed.
type Change struct {
	path     string
	from, to content
	isLoader bool
}

// Plan returns the changes that put loader at loaderPath and have makeConfPath include it.
func Plan(makeConfPath, loaderPath string, loader []byte) ([]Change, error) {
	oldLoader, err := read(loaderPath)
	if err != nil {
		return nil, err
	}
	if firstLine, _, _ := bytes.Cut(loader, []byte("\n")); oldLoader.text != "" && !strings.HasPrefix(oldLoader.text, string(firstLine)) {
		return nil, fmt.Errorf("%s: not written by buildflagsd, so left alone; name another file with -mk", loaderPath)
	}
	conf, err := read(makeConfPath)
	edited := conf.withLoader(loaderPath)
	if line, found := edited.strayLoader(loaderPath); found {
		return nil, fmt.Errorf("%s: cannot switch %q over; remove the old include by hand, and run setup again", makeConfPath, line)
	}
	return needed(
		Change{path: loaderPath, from: oldLoader, to: content{string(loader), true}, isLoader: true},
		Change{path: makeConfPath, from: conf, to: edited},
	), err
}

// PlanUndo returns the change that restores makeConfPath.
func PlanUndo(makeConfPath string) ([]Change, error) {
	conf, err := read(makeConfPath)
	return needed(Change{path: makeConfPath, from: conf, to: conf.undone()}), err
}

func needed(changes ...Change) []Change {
	return slices.DeleteFunc(changes, func(c Change) bool { return c.from == c.to })
}

func read(path string) (content, error) {
	file, err := source.Read(path)
	if source.IsMissing(err) {
		return content{}, nil
	}
	return content{text: file.Data, exists: true}, err
}

// Apply carries the change out.
func (c Change) Apply() error {
	if !c.to.exists {
		return os.Remove(atomicfile.Target(c.path))
	}
	if err := atomicfile.MkdirAll(filepath.Dir(c.path)); err != nil {
		return err
	}
	return atomicfile.Rewrite(c.path, []byte(c.to.text))
}

// String names the file, and shows the lines of make.conf that go and come.
func (c Change) String() string {
	switch {
	case !c.to.exists:
		return "remove " + c.path
	case c.isLoader:
		return "write " + c.path
	}
	return "edit " + c.path + linesOnlyIn(c.from.text, c.to.text, "-") + linesOnlyIn(c.to.text, c.from.text, "+")
}

func linesOnlyIn(text, other, sign string) string {
	var shown string
	otherLines := strings.Split(other, "\n")
	for line := range strings.SplitSeq(text, "\n") {
		if line != "" && !slices.Contains(otherLines, line) {
			shown += "\n  " + sign + " " + line
		}
	}
	return shown
}
