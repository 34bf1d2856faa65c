// Package ports knows the layout of ports trees.
package ports

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
)

var (
	usualTrees = []string{"/usr/ports", "/usr/dports", "/usr/pkgsrc"}
	treeNames  = []string{"ports", "dports", "xports", "pkgsrc"}
	treeMarks  = []string{"MOVED", "Mk/bsd.port.mk", "mk/bsd.pkg.mk"}

	notCategories = []string{
		"Keywords", "Mk", "Templates", "Tools", "CVS", "distfiles", "packages",
		"bootstrap", "doc", "licenses", "mk", "templates",
	}
)

// Unnamed is the origin of a port that no setting picks out.
const Unnamed = "category/port"

// Find returns $PORTSDIR, or the first of the usual trees that exists, or "".
func Find() string {
	if dir := os.Getenv("PORTSDIR"); filepath.IsAbs(dir) {
		return filepath.Clean(dir)
	}
	return firstUsual()
}

func firstUsual() string {
	if i := slices.IndexFunc(usualTrees, IsTree); i >= 0 {
		return usualTrees[i]
	}
	return ""
}

// FindOrUsual is Find, with /usr/ports for a machine that has no tree.
func FindOrUsual() string { return cmp.Or(Find(), usualTrees[0]) }

// Usual is FindOrUsual, whatever $PORTSDIR says.
func Usual() string { return cmp.Or(firstUsual(), usualTrees[0]) }

// HasTreeName reports whether dir is called what a tree is, whether or not it exists.
func HasTreeName(dir string) bool { return slices.Contains(treeNames, filepath.Base(dir)) }

// IsTree reports whether a tree is really at dir; an empty mount point is none.
func IsTree(dir string) bool {
	if HasTreeName(dir) && len(subdirs(dir)) > 0 {
		return true
	}
	return slices.ContainsFunc(treeMarks, func(mark string) bool { return exists(filepath.Join(dir, mark)) })
}

// IsPkgsrc reports whether a tree has pkgsrc's framework.
func IsPkgsrc(tree string) bool { return tree != "" && exists(filepath.Join(tree, "mk/bsd.pkg.mk")) }

// Framework returns the main file of a FreeBSD or DragonFly tree's framework.
func Framework(tree string) string { return filepath.Join(tree, "Mk/bsd.port.mk") }

// HasFramework reports whether that file is there.
func HasFramework(tree string) bool { return tree != "" && exists(Framework(tree)) }

// Around returns the tree that path is in, or "".
func Around(path string) string {
	for ; len(path) > 1; path = filepath.Dir(path) {
		if IsTree(path) {
			return path
		}
	}
	return ""
}

// Origins lists the category/name directories in one directory, sorted.
func Origins(tree string) []string {
	var origins []string
	for _, category := range categories(tree) {
		for _, name := range subdirs(filepath.Join(tree, category)) {
			origins = append(origins, category+"/"+name)
		}
	}
	slices.Sort(origins) // The category net comes before net-im, but net/a after net-im/a.
	return origins
}

func categories(tree string) []string {
	return slices.DeleteFunc(subdirs(tree), func(name string) bool { return slices.Contains(notCategories, name) })
}

// AnyPort returns the origin of one port of a tree, or "".
func AnyPort(tree string) string {
	for _, category := range categories(tree) {
		for _, name := range subdirs(filepath.Join(tree, category)) {
			if exists(filepath.Join(tree, category, name, "Makefile")) {
				return category + "/" + name
			}
		}
	}
	return ""
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func subdirs(dir string) []string {
	entries, _ := os.ReadDir(dir)
	var names []string
	for _, entry := range entries {
		isLink := entry.Type()&os.ModeSymlink != 0
		isDir := entry.IsDir() || isLink && exists(filepath.Join(dir, entry.Name())+"/.")
		if isDir && entry.Name()[0] != '.' && entry.Name() != "CVS" {
			names = append(names, entry.Name())
		}
	}
	return names
}

// DialogDir returns where the framework has make config save its choices, unless PORT_DBDIR is set.
func DialogDir(tree string) string {
	text, _ := os.ReadFile(Framework(tree))
	_, rest, _ := strings.Cut(string(text), "\nPORT_DBDIR?=")
	value, _, _ := strings.Cut(rest, "\n")
	if dir := strings.TrimSpace(value); filepath.IsAbs(dir) {
		return dir
	}
	return "/var/db/ports"
}

var hidesMakeConf = lazy.Regexp(`(?m)^[^#\n]*__MAKE_CONF=(\$\{NONEXISTENT\}|/nonexistent)`)

// BuildsInIsolation reports whether the framework runs a port's own build system under
// env -i and without make.conf, as FreeBSD's present one does.
func BuildsInIsolation(tree string) bool {
	text, _ := os.ReadFile(Framework(tree))
	return tree != "" && hidesMakeConf().Match(text)
}
