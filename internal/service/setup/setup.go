// Package setup makes make read buildflags.mk, and takes that back.
package setup

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/host/source"
)

// A Change is one file to be written or removed.
type Change struct {
	path     string
	from, to content
	isLoader bool
	// moved says what becomes of make.conf's adopted lines. The source's change shows their text.
	moved string
}

// Plan returns the changes that put loader at loaderPath and have makeConfPath
// include it, and that carry out an adoption, which may be empty.
func Plan(makeConfPath, loaderPath string, loader []byte, adoption Adoption) ([]Change, error) {
	oldLoader, err := read(loaderPath)
	if err != nil {
		return nil, err
	}
	firstLine, _, _ := bytes.Cut(loader, []byte("\n"))
	if oldLoader.text != "" && !strings.HasPrefix(oldLoader.text, string(firstLine)) {
		return nil, fmt.Errorf("%s: not written by buildflagsd, so left alone; name another file with -mk", loaderPath)
	}
	conf, err := read(makeConfPath)
	src, sourceErr := read(adoption.Source)
	if err := errors.Join(err, sourceErr); err != nil {
		return nil, err
	}
	edited := content{adoption.CommentedOut(conf.text), conf.exists}.withLoader(loaderPath)
	if line, found := edited.strayLoader(loaderPath); found {
		return nil, fmt.Errorf("%s: cannot switch %q over; remove the old include by hand, and run setup again", makeConfPath, line)
	}
	return needed(
		Change{path: loaderPath, from: oldLoader, to: content{string(loader), true}, isLoader: true},
		Change{path: adoption.Source, from: src, to: adoption.addedTo(src)},
		Change{path: makeConfPath, from: conf, to: edited, moved: linesNamed("comment out", adoption.Lines)},
	), nil
}

// PlanUndo returns the changes that restore makeConfPath, and take adopted lines out of the source again.
func PlanUndo(makeConfPath string) (changes []Change, warnings []string, err error) {
	conf, err := read(makeConfPath)
	if err != nil {
		return nil, nil, err
	}
	restored, sources := conf.undone().givenBack()
	if restored != conf {
		changes = append(changes, Change{
			path:  makeConfPath,
			from:  conf,
			to:    restored.safeToRead(),
			moved: linesNamed("put back in force", conf.adoptedLines()),
		})
	}
	for _, path := range sources {
		src, err := read(path)
		if err != nil {
			return nil, nil, err
		}
		rest := src.withoutAdopted(makeConfPath)
		if src.exists && rest == src {
			warnings = append(warnings,
				path+" has no marked lines from "+makeConfPath+"; run buildflagsd check for those that stand in both files")
		} else if line := rest.stillHolds(conf); line != "" {
			warnings = append(warnings, path+" has "+line+" too; run buildflagsd check for the lines that stand in both files")
		}
		changes = append(changes, Change{path: path, from: src, to: rest})
	}
	return needed(changes...), warnings, nil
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

// Apply carries out all the changes, or else takes back those that it has made.
func Apply(changes []Change) error {
	for i, change := range changes {
		if err := change.apply(); err != nil {
			if errors.Is(err, fs.ErrPermission) {
				err = fmt.Errorf("%w; run setup as root", err)
			}
			for _, made := range slices.Backward(changes[:i]) {
				err = errors.Join(err, Change{path: made.path, to: made.from}.apply())
			}
			return err
		}
	}
	return nil
}

func (c Change) apply() error {
	if !c.to.exists {
		return os.Remove(atomicfile.Target(c.path))
	}
	if err := atomicfile.MkdirAll(filepath.Dir(c.path)); err != nil {
		return err
	}
	return atomicfile.Rewrite(c.path, []byte(c.to.text))
}
