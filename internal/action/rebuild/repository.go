package rebuild

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/advice/plan"
	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/source"
)

// A repository is the directory of the packages that we have built or replaced, with an index of them.
// Pkg is shown only the few files that one call is about, in a catalogue that is made for that call.
type repository struct {
	dir string
	index
}

type index struct {
	Format int         `json:"format"`
	Builds []keptBuild `json:"builds,omitempty"` // The one that was last used comes first.
	// Unfinished are the replacements that must be put back unless they are all completed. A killed run leaves them.
	Unfinished []replacement `json:"unfinished,omitempty"`
	// LastRun are the completed ones of the last run that had any.
	LastRun []replacement `json:"last_run,omitempty"`
}

type keptBuild struct {
	plan.Build
	// Installs are those that it was last installed as, or saved from.
	Installs []pkg.Install `json:"installs,omitempty"`
	// IsSaved is set if it was packed from the installed files, which the user may have edited.
	IsSaved bool `json:"saved,omitempty"`
	// WasInstalled is set once pkg has installed this very file.
	WasInstalled bool `json:"was_installed,omitempty"`
}

// A replacement is one port's packages before and after a step. A port that was missing has no Old and no Saved.
type replacement struct {
	Origin string        `json:"origin"`
	Old    []pkg.Package `json:"old,omitempty"` // With their flags and annotations.
	Saved  plan.Build    `json:"saved,omitzero"`
	New    []pkg.Package `json:"new,omitempty"`
}

const indexFormat = 1

func openRepository(dir string) (*repository, error) {
	r := &repository{dir: dir, index: index{Format: indexFormat}}
	text, err := os.ReadFile(r.indexPath())
	if source.IsMissing(err) {
		return r, nil
	} else if err != nil {
		return nil, err
	}
	isEmpty := func(b keptBuild) bool { return len(b.Packages) == 0 }
	if json.Unmarshal(text, &r.index) != nil || r.Format != indexFormat || slices.ContainsFunc(r.Builds, isEmpty) {
		return nil, fmt.Errorf("%s: not an index of format %d; remove %s, which costs only compiles and -undo", r.indexPath(), indexFormat, dir)
	}
	r.Builds = slices.DeleteFunc(r.Builds, func(b keptBuild) bool { return !r.hasFiles(b.Build) })
	return r, nil
}

func (r *repository) indexPath() string { return r.dir + "/index.json" }

func (r *repository) filesDir() string { return r.dir + "/All" }

func (r *repository) scratchDir() string { return r.dir + "/scratch" }

func (r *repository) catalogueDir() string { return r.dir + "/catalogue" }

func (r *repository) path(file plan.File) string {
	return filepath.Join(r.filesDir(), filepath.Base(file.FileName))
}

func (r *repository) paths(files []plan.File) (paths []string) {
	for _, file := range files {
		paths = append(paths, r.path(file))
	}
	return paths
}

func (r *repository) hasFiles(b plan.Build) bool {
	for _, path := range r.paths(b.Packages) {
		if !source.StatOf(path).Exists() {
			return false
		}
	}
	return true
}

func (r *repository) write() error {
	text, err := json.Marshal(r.index)
	if err != nil {
		return err
	}
	return cmp.Or(atomicfile.MkdirAll(r.filesDir()), atomicfile.Write(r.indexPath(), append(text, '\n')))
}

// scratch returns an empty directory on the repository's file system. Its next use, or the end of the run, removes it.
func (r *repository) scratch() (string, error) {
	dir := r.scratchDir()
	return dir, cmp.Or(atomicfile.MkdirAll(r.filesDir()), os.RemoveAll(dir), os.Mkdir(dir, 0o700))
}

// take puts a package file among ours, safely on the disk. Only its owner may read it, since it may hold closed files.
func (r *repository) take(path string, p pkg.Package) (plan.File, error) {
	file := plan.File{Package: p, FileName: fmt.Sprintf("%s-%s~%.8s.pkg", p.Name, p.Version, rand.Text())}
	if err := atomicfile.MkdirAll(r.filesDir()); err != nil {
		return file, err
	}
	var err error
	// A build's file may have a second link in ${PACKAGES}, which must keep its mode.
	if !strings.HasPrefix(path, r.scratchDir()+"/") || os.Rename(path, r.path(file)) != nil {
		err = copyFile(path, r.path(file))
	}
	return file, cmp.Or(err, os.Chmod(r.path(file), 0o600), syncFiles([]string{r.path(file)}))
}

func copyFile(from, to string) error {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	defer in.Close()
	out, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(out, in)
	return errors.Join(err, out.Close())
}

func (r *repository) builds() (builds []plan.Build) {
	for _, kept := range r.Builds {
		builds = append(builds, kept.Build)
	}
	return builds
}

func (r *repository) settings() (hashes []string) {
	for _, kept := range r.Builds {
		if kept.Settings != "" {
			hashes = append(hashes, kept.Settings)
		}
	}
	return union(hashes, nil)
}

func (r *repository) add(kept keptBuild) error {
	r.Builds = slices.Insert(r.Builds, 0, kept)
	return r.write()
}

// installedAs returns the build that these very installs are, if it is kept.
func (r *repository) installedAs(packages []pkg.Package) (kept keptBuild, isKept bool) {
	for _, kept := range r.Builds {
		if len(packages) > 0 && slices.Equal(kept.Installs, installsOf(packages)) {
			return kept, true
		}
	}
	return keptBuild{}, false
}

func installsOf(packages []pkg.Package) (installs []pkg.Install) {
	for _, p := range packages {
		installs = append(installs, p.Install)
	}
	return installs
}

// noteInstalled moves a build to the front, if it is kept. The caller writes the index.
func (r *repository) noteInstalled(b plan.Build, packages []pkg.Package) {
	for i := range r.Builds {
		if slices.Equal(r.Builds[i].Installs, installsOf(packages)) {
			r.Builds[i].Installs = nil // Two installs within one second can look alike.
		}
	}
	for i, kept := range r.Builds {
		if kept.ID() == b.ID() {
			kept.Installs, kept.WasInstalled = installsOf(packages), true
			r.Builds = slices.Insert(slices.Delete(r.Builds, i, i+1), 0, kept)
			return
		}
	}
}

// prune removes the builds that are not worth keeping, and every file that belongs to none.
func (r *repository) prune(installed []pkg.Package) error {
	if !source.StatOf(r.dir).Exists() {
		return nil
	}
	r.Builds = worthKeeping(r.Builds, r.LastRun, pkg.SetOf(installed))
	if err := r.write(); err != nil {
		return err
	}
	isKept := map[string]bool{}
	for _, kept := range r.Builds {
		for _, path := range r.paths(kept.Packages) {
			isKept[path] = true
		}
	}
	entries, _ := os.ReadDir(r.filesDir())
	for _, entry := range entries {
		if path := filepath.Join(r.filesDir(), entry.Name()); !isKept[path] {
			os.Remove(path)
		}
	}
	return os.RemoveAll(r.scratchDir())
}

// worthKeeping has for each port the installed build and one more, or two more if the latest is not installed.
// Of a port that is not installed it has one. What an undo needs stays too.
func worthKeeping(builds []keptBuild, lastRun []replacement, installed pkg.Set) (kept []keptBuild) {
	isForUndo := map[string]bool{}
	for _, each := range lastRun {
		if each.Old != nil {
			isForUndo[each.Saved.ID()] = true
		}
	}
	room := map[string]int{}
	for _, b := range builds {
		main := installed[b.Packages[0].Name]
		isInstalled := len(b.Installs) > 0 && b.Installs[0] == main.Install
		if _, isKnown := room[b.Origin]; !isKnown && main.Name != "" && !isInstalled {
			room[b.Origin] = 2
		} else if !isKnown {
			room[b.Origin] = 1
		}
		if isInstalled {
			kept = append(kept, b)
		} else if room[b.Origin] > 0 || isForUndo[b.ID()] {
			kept = append(kept, b)
			room[b.Origin]--
		}
	}
	return kept
}
