package buildsettings

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
)

// PatchesVariable names patches, or directories of them, for a port to apply beside its own.
const PatchesVariable = "EXTRA_PATCHES"

// PatchPath returns the file of a word such as /etc/mine.patch:-p1.
func PatchPath(word string) string {
	path, _, _ := strings.Cut(word, ":-p")
	return filepath.Clean(path)
}

// An update of the tree is no edit of the user's.
var inThePort = lazy.Regexp(`^[^/$]|CURDIR|MASTERDIR|FILESDIR|PATCHDIR`)

// gatherPatches keeps only a hash of each, since nothing has to read an old patch.
func gatherPatches(included makeconf.Included) (patches []source.File) {
	var paths []string
	for _, word := range included.Words(PatchesVariable) {
		path := PatchPath(word)
		if filepath.IsAbs(path) && !strings.Contains(path, "$") {
			paths = append(paths, path) // Even if it is missing, so that its coming is seen.
		} else if strings.Contains(path, "$") && !inThePort().MatchString(path) {
			found, _ := included.Matches(path, "/")
			paths = append(paths, found...)
		}
	}
	slices.Sort(paths)
	for _, path := range slices.Compact(paths) {
		patches = append(patches, source.File{Path: path, Data: hashOfPatch(path)})
	}
	return patches
}

func hashOfPatch(path string) string {
	files := []string{path}
	entries, _ := os.ReadDir(path)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), "patch-") {
			files = append(files, filepath.Join(path, entry.Name()))
		}
	}
	sum := sha256.New()
	for _, path := range files {
		file, _ := source.Read(path)
		fmt.Fprintf(sum, "%q %q\n", path, file.Data)
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// EditedPatches returns those that both settings name, and whose content differs.
func (s Settings) EditedPatches(other Settings) (paths []string) {
	for _, patch := range s.Patches {
		for _, same := range other.Patches {
			if same.Path == patch.Path && same.Data != patch.Data {
				paths = append(paths, patch.Path)
			}
		}
	}
	return paths
}
