package ports

import (
	"path/filepath"
	"slices"
	"strings"
)

// A Tree is where the framework looks for ports: in each overlay, and then in Dir, which is PORTSDIR.
type Tree struct {
	Dir      string
	Overlays []string
}

// PortDir returns the directory of an origin, which may end in @flavor. It is in Dir for a port that is nowhere.
func (t Tree) PortDir(origin string) string {
	for _, overlay := range t.Overlays {
		if dir := filepath.Join(overlay, WithoutFlavor(origin)); exists(dir + "/Makefile") {
			return dir
		}
	}
	return filepath.Join(t.Dir, WithoutFlavor(origin))
}

// IsPort tells a port from a directory that a removed port left behind.
func (t Tree) IsPort(origin string) bool { return exists(t.PortDir(origin) + "/Makefile") }

// Origins lists the category/name directories of the tree and its overlays, sorted.
func (t Tree) Origins() []string {
	origins := Origins(t.Dir)
	if t.Overlays == nil {
		return origins
	}
	for _, overlay := range t.Overlays {
		origins = append(origins, Origins(overlay)...)
	}
	slices.Sort(origins)
	return slices.Compact(origins)
}

// Relative returns www/firefox for that port's full path in the tree or in an overlay. Any other path stays as it is.
func (t Tree) Relative(path string) string {
	for _, top := range append(slices.Clone(t.Overlays), t.Dir) {
		if rest, found := strings.CutPrefix(path, top+"/"); found && top != "" {
			return rest
		}
	}
	return path
}
