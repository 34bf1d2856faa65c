// Package leftovers looks after the files that a replaced package had, and its successor lacks.
//
// Pkg leaves them in place, which is what keeps a program running after its
// library has a new soname. They are listed before the package is replaced, so
// that no crash loses track of them, and are removed when nothing needs them.
package leftovers

import (
	"encoding/json"
	"fmt"
	"os"
	"time"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/source"
)

// A Set is the leftovers of one package.
type Set struct {
	// Successor is the name of the new package, and Renamed is set if the old one had another.
	Successor string `json:"successor"`
	Renamed   bool   `json:"renamed,omitempty"`
	Time      int64  `json:"time"`
	Prefix    string `json:"prefix"`
	// Provided and Needed are the old package's sonames.
	Provided []string `json:"provided,omitempty"`
	Needed   []string `json:"needed,omitempty"`
	Files    []File   `json:"files"`
}

// A File has its size and mtime, by which we know that it is still the old package's.
type File struct {
	Path     string `json:"path"`
	Size     int64  `json:"size"`
	Modified int64  `json:"modified"`
}

func fileAt(path string) (file File, exists bool) {
	info, err := os.Lstat(path)
	if err != nil {
		return File{}, false
	}
	return File{Path: path, Size: info.Size(), Modified: info.ModTime().Unix()}, true
}

// A List is the file that has all sets.
type List struct{ path string }

// Beside returns the list that belongs to a cache.
func Beside(cachePath string) List { return List{cachePath + ".leftovers"} }

type storedList struct {
	Format int   `json:"format"`
	Sets   []Set `json:"sets"`
}

// Read returns the sets, of which there are mostly none.
func (l List) Read() ([]Set, error) {
	text, err := os.ReadFile(l.path)
	if source.IsMissing(err) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var stored storedList
	if json.Unmarshal(text, &stored) != nil || stored.Format != 1 {
		return nil, fmt.Errorf("%s: not a list of format 1; remove it, and look for missing libraries with pkg check -d", l.path)
	}
	return stored.Sets, nil
}

func (l List) write(sets []Set) error {
	if len(sets) == 0 {
		return os.Remove(l.path)
	}
	text, err := json.Marshal(storedList{Format: 1, Sets: sets})
	if err != nil {
		return err
	}
	return atomicfile.Write(l.path, append(text, '\n'))
}

// Expect notes the paths that a package is about to leave behind. It returns their set, which may have no files.
func (l List) Expect(tool pkg.Tool, old pkg.Package, successor string, paths []string) (Set, error) {
	set := Set{Successor: successor, Renamed: successor != old.Name, Time: time.Now().Unix(), Prefix: old.Prefix}
	for _, path := range paths {
		// One that was edited since its install is the user's, and stays.
		if file, exists := fileAt(path); exists && file.Modified <= old.Time+1 {
			set.Files = append(set.Files, file)
		}
	}
	if set.Files == nil {
		return set, nil
	}
	provided, err := tool.LibrariesProvided(old.Name)
	if err != nil {
		return set, err
	}
	needed, err := tool.LibrariesNeeded(old.Name)
	if err != nil {
		return set, err
	}
	set.Provided, set.Needed = provided[old.Name], needed[old.Name]
	sets, err := l.Read()
	if err != nil {
		return set, err
	}
	return set, l.write(append(sets, set))
}
