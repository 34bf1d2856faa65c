package source

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"buildflagsd/internal/base/maketext"
)

// An Exposure is a way in which a translation is less well guarded than a source.
type Exposure struct {
	Source       string
	Writable     bool // Else it is readable.
	Problem, Fix string
}

// Exposures compares files with the place where their translation is published, with mode 0644.
func Exposures(files []File, published string) []Exposure {
	var exposures []Exposure
	dir := Physical(filepath.Dir(published))
	for _, file := range files {
		// A closed directory above both guards them alike.
		common := commonDir(Physical(file.Path), dir)
		if isHiddenBelow(common, Physical(file.Path)) && !isHiddenBelow(common, dir) {
			exposures = append(exposures, Exposure{
				Source:  file.Path,
				Problem: fmt.Sprintf("not all users can read %s, but all can read its settings in %s", file.Path, published),
				Fix:     "keep secrets in a makefile of their own and .sinclude that, or let all read the source",
			})
		}
	}
	if len(files) > 0 && othersCanWrite(dir) {
		exposures = append(exposures, Exposure{
			Source:   files[0].Path,
			Writable: true,
			Problem:  "others than its owner can write " + dir + ", and root's make obeys what they put there",
			Fix:      "chmod go-w " + maketext.ShellWord(dir) + ", or publish elsewhere",
		})
	}
	return exposures
}

func othersCanWrite(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode()&0o022 != 0
}

// IsHidden reports whether the modes on the way to path keep some user from reading it.
func IsHidden(path string) bool { return isHiddenBelow("/", Physical(path)) }

func isHiddenBelow(top, path string) bool {
	for ; path != top && path != filepath.Dir(path); path = filepath.Dir(path) {
		info, err := os.Stat(path)
		if err != nil {
			continue
		}
		needed := os.FileMode(0o044)
		if info.IsDir() {
			needed = 0o011
		}
		if info.Mode()&needed != needed {
			return true
		}
	}
	return false
}

func commonDir(file, dir string) string {
	for !strings.HasPrefix(file, dir+"/") && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
	}
	return dir
}

// Physical follows the symlinks in path. Like make's :tA, it leaves one that does not exist as it is.
func Physical(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}
