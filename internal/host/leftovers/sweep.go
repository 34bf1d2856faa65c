package leftovers

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"buildflagsd/internal/host/pkg"
)

// Sweep removes the leftovers that nothing needs, and returns the sets that remain.
//
// Libraries stay while a package is linked with them. All files of a renamed
// package, such as py39-six, stay while one of the outdated packages depends on it.
func (l List) Sweep(tool pkg.Tool, outdated []string) (remaining []Set, err error) {
	sets, err := l.Read()
	if err != nil || sets == nil {
		return nil, err
	}
	needs, err := needsOf(tool, sets, outdated)
	if err != nil {
		return nil, err
	}
	s := sweeper{tool: tool}
	for _, set := range sets {
		if set.Files, err = s.sweep(set, needs); err != nil {
			return nil, err
		}
		if set.Files != nil {
			remaining = append(remaining, set)
		}
	}
	return remaining, errors.Join(s.failures, l.write(remaining))
}

// needs are the reasons to keep a leftover.
type needs struct{ libraries, packages map[string]bool }

func needsOf(tool pkg.Tool, sets []Set, outdated []string) (needs, error) {
	libraries, err := tool.Libraries()
	if err != nil {
		return needs{}, err
	}
	n := needs{libraries: libraries.Unprovided.All()}
	if slices.ContainsFunc(sets, func(set Set) bool { return set.Renamed }) {
		dependencies, err := tool.Dependencies()
		if err != nil {
			return needs{}, err
		}
		n.packages = dependencies.ReachedFrom(outdated)
	}
	// An old library may need another old one, and so on.
	for count := -1; count != len(n.libraries); {
		count = len(n.libraries)
		for _, set := range sets {
			if n.keepsLibraries(set) {
				for _, library := range set.Needed {
					n.libraries[library] = true
				}
			}
		}
	}
	return n, nil
}

func (n needs) keepsAll(set Set) bool { return set.Renamed && n.packages[set.Successor] }

func (n needs) keepsLibraries(set Set) bool {
	return n.keepsAll(set) || slices.ContainsFunc(set.Provided, func(library string) bool { return n.libraries[library] })
}

// keeps is false for a bare libfoo.so, through which a new build would link with the old library.
func (n needs) keeps(set Set, file File) bool {
	name := filepath.Base(file.Path)
	isLibrary := strings.Contains(name, ".so.") || slices.Contains(set.Provided, name)
	return n.keepsAll(set) || isLibrary && n.keepsLibraries(set)
}

type sweeper struct {
	tool      pkg.Tool
	ownedDirs map[string]bool
	failures  error
}

func (s *sweeper) sweep(set Set, n needs) (kept []File, err error) {
	var paths []string
	for _, file := range set.Files {
		paths = append(paths, file.Path)
	}
	owners, err := s.tool.Owners(paths)
	if err != nil {
		return nil, err
	}
	for _, file := range set.Files {
		switch {
		case owners[file.Path] != "":
			// A package has this path again, and pkg has moved the leftover aside.
			file.Path += ".pkgsave"
			s.remove(file, set.Prefix)
		case n.keeps(set, file):
			kept = append(kept, file)
		default:
			s.remove(file, set.Prefix)
		}
	}
	return kept, nil
}

func (s *sweeper) remove(file File, prefix string) {
	if found, _ := fileAt(file.Path); found != file {
		return
	}
	s.failures = errors.Join(s.failures, os.Remove(file.Path))
	if s.ownedDirs == nil {
		dirs, err := s.tool.Directories()
		if err != nil {
			return
		}
		s.ownedDirs = dirs.All()
	}
	// As pkg does, remove the directories that this leaves empty, but not bin, share and their kin.
	for dir := filepath.Dir(file.Path); strings.HasPrefix(filepath.Dir(dir), prefix+"/"); dir = filepath.Dir(dir) {
		if s.ownedDirs[dir] || removeEmptyDir(dir) != nil {
			return
		}
	}
}

// removeEmptyDir never takes a symlink for one, as os.Remove would.
func removeEmptyDir(dir string) error { return syscall.Rmdir(dir) }
