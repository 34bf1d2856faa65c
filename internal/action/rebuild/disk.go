package rebuild

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/host/pkg"
)

// syncFiles returns once the files and their directories are on the disk. Pkg does not see to that, and sync(2) need not wait.
func syncFiles(paths []string) (failures error) {
	dirs := map[string]bool{}
	for _, path := range paths {
		if isRegular(path) {
			failures = errors.Join(failures, syncPath(path))
		}
		for dir := filepath.Dir(path); !dirs[dir]; dir = filepath.Dir(dir) {
			dirs[dir] = true
		}
	}
	for dir := range dirs {
		failures = errors.Join(failures, syncPath(dir))
	}
	return failures
}

func syncPath(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return nil // A script may have moved it.
	}
	defer file.Close()
	if err := file.Sync(); !errors.Is(err, syscall.EINVAL) && !errors.Is(err, syscall.EROFS) {
		return err
	}
	return nil
}

// checkRoom takes the unpacked size, which is the most that saving some packages can need.
func (r *repository) checkRoom(packages []pkg.Package) error {
	if _, isKept := r.installedAs(packages); isKept || len(packages) == 0 {
		return nil
	}
	if err := atomicfile.MkdirAll(r.dir); err != nil {
		return err
	}
	need := int64(1 << 20) // For the index and a catalogue.
	for _, p := range packages {
		need += p.Size
	}
	free, err := freeBytes(r.dir)
	if err == nil && free < need {
		const text = "there is no room to save %s in %s: that may take %d MiB, and %d are free"
		return fmt.Errorf(text, packages[0].Name, r.dir, need>>20+1, free>>20)
	}
	return err
}
