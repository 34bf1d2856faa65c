package daemon

import (
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"buildflagsd/cache"
	"buildflagsd/internal/host/source"
)

// A plan says what to watch, and which events matter.
// All its paths are physical, as events name them.
type plan struct {
	dirs map[string]bool
	// Sources are watched themselves too. Kqueue's scan of a directory stops at
	// an entry that dangles or is unreadable, and loses the files after it.
	files      map[string]bool
	paths      map[string]bool
	dropInDirs map[string]bool
}

// With kqueue, directories further up are left to polling: it would hold a
// descriptor on each of their entries, and keep file systems from being unmounted.
const watchAncestors = runtime.GOOS == "linux"

func planFor(config cache.Config) plan {
	p := plan{dirs: map[string]bool{}, files: map[string]bool{}, paths: map[string]bool{}, dropInDirs: map[string]bool{}}
	sources, written := config.Files()
	for _, path := range sources {
		p.addSource(path)
	}
	for _, path := range written {
		p.follow(path)
	}
	return p
}

func (p plan) addSource(path string) {
	p.addFile(path)
	if dir, isDir := p.follow(source.DropInDir(path)); isDir {
		p.dirs[dir], p.dropInDirs[dir] = true, true
	}
	dropIns, _ := source.DropIns(path) // The refresh reports that error.
	for _, dropIn := range dropIns {
		p.addFile(dropIn)
	}
}

func (p plan) addFile(path string) {
	end, _ := p.follow(path)
	if info, err := os.Stat(end); err == nil && info.Mode().IsRegular() { // Kqueue would block in opening a FIFO.
		p.files[end] = true
	}
}

func (p plan) watches() []string {
	return slices.Concat(slices.Sorted(maps.Keys(p.dirs)), slices.Sorted(maps.Keys(p.files)))
}

// follow walks path as the kernel does, and notes each symlink and the name
// where the walk ends: the file itself, or the first one that is missing.
func (p plan) follow(path string) (end string, isDir bool) {
	dir, rest := "/", path
	for links := 0; links < 40; {
		var name string
		name, rest, _ = strings.Cut(strings.TrimLeft(rest, "/"), "/")
		end = filepath.Join(dir, name)
		if target, err := os.Readlink(end); err == nil {
			p.note(end)
			if filepath.IsAbs(target) {
				dir = "/"
			}
			rest = target + "/" + rest
			links++
			continue
		}
		info, err := os.Stat(end)
		if err != nil || strings.Trim(rest, "/") == "" {
			p.note(end)
			return end, err == nil && info.IsDir()
		}
		dir = end
		if watchAncestors {
			p.note(end)
		}
	}
	return end, false
}

func (p plan) note(path string) {
	if dir := filepath.Dir(path); dir != "/" {
		p.paths[path], p.dirs[dir] = true, true
	}
}

func (p plan) concerns(path string) bool {
	return p.paths[path] || p.files[path] || p.dirs[path] || p.dropInDirs[filepath.Dir(path)] && source.IsDropIn(filepath.Base(path))
}
