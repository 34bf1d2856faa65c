package rebuild

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"

	"buildflagsd/internal/advice/plan"
	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/beside"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/source"
)

// An earlier release left the old files of a package in place while they were needed, and kept a list of them.
// This file finishes such a list. Nothing adds to it.

type leftovers struct {
	Format int           `json:"format"`
	Sets   []leftoverSet `json:"sets"`
}

type leftoverSet struct {
	Successor string   `json:"successor"`
	Renamed   bool     `json:"renamed,omitempty"`
	Time      int64    `json:"time"`
	Provided  []string `json:"provided,omitempty"`
	Files     []struct {
		Path     string `json:"path"`
		Size     int64  `json:"size"`
		Modified int64  `json:"modified"`
	} `json:"files"`
}

func readLeftovers(cachePath string) (l leftovers, err error) {
	text, err := os.ReadFile(cachePath + beside.Leftovers)
	if source.IsMissing(err) {
		return l, nil
	} else if err == nil && (json.Unmarshal(text, &l) != nil || l.Format != 1) {
		const advice = "remove it, and look for missing libraries with pkg check -d"
		err = fmt.Errorf("%s: not a list of format 1; %s", cachePath+beside.Leftovers, advice)
	}
	return l, err
}

// users returns, by name, the packages that are still linked with a library on the list.
func (l leftovers) users(installed []pkg.Package) map[string][]plan.Following {
	users, packages := map[string][]plan.Following{}, pkg.SetOf(installed)
	for _, set := range l.Sets {
		for _, p := range installed {
			for _, soname := range p.Needs {
				if slices.Contains(set.Provided, soname) && p.Time <= set.Time && !isProvidedFor(p, soname, packages) {
					reason := plan.NeedsLostLibrary(soname, set.Successor)
					users[p.Name] = append(users[p.Name], plan.Following{Leader: set.Successor, Reason: reason})
				}
			}
		}
	}
	return users
}

// finishLeftovers removes the files once no package is linked with any.
// Those of a renamed package wait for a run that leaves nothing undone.
func (s *Session) finishLeftovers(isComplete bool) error {
	l, err := readLeftovers(s.Tree.Cache)
	if err != nil || l.Format == 0 || len(l.users(s.Packages)) > 0 {
		return err
	}
	var waiting []leftoverSet
	for _, set := range l.Sets {
		if set.Renamed && !isComplete {
			waiting = append(waiting, set)
		} else if err := s.removeLeftovers(set); err != nil {
			return err
		}
	}
	if waiting == nil {
		return os.Remove(s.Tree.Cache + beside.Leftovers)
	}
	text, err := json.Marshal(leftovers{Format: 1, Sets: waiting})
	return errors.Join(err, atomicfile.Write(s.Tree.Cache+beside.Leftovers, text))
}

// removeLeftovers spares a file that has been edited, or that a package has again.
func (s *Session) removeLeftovers(set leftoverSet) error {
	var paths []string
	for _, file := range set.Files {
		if info, err := os.Lstat(file.Path); err == nil && !info.IsDir() && info.Size() == file.Size && info.ModTime().Unix() == file.Modified {
			paths = append(paths, file.Path)
		}
	}
	owners, err := s.Pkg.Owners(paths)
	if err != nil {
		return err
	}
	for _, path := range paths {
		if owners[path] == "" {
			err = errors.Join(err, os.Remove(path))
		}
	}
	return err
}
