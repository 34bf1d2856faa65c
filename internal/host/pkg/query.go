package pkg

import (
	"slices"
	"strconv"
	"strings"

	"buildflagsd/internal/host/ports"
)

// An Install tells one installation of a package from any other.
type Install struct {
	Name       string `json:"name"`
	Version    string `json:"version"`
	Time       int64  `json:"time"`                 // In seconds since 1970.
	Repository string `json:"repository,omitempty"` // "" unless it came from one.
}

// A Package is one that is installed, or a package file.
type Package struct {
	Install
	Origin, Flavor, Subpackage string
	Prefix                     string
	Automatic, Locked, Vital   bool
}

// Port returns the origin with its flavor, as in devel/git@lite.
func (p Package) Port() string { return ports.WithFlavor(p.Origin, p.Flavor) }

// IsPort is false for the base system, and for the old libraries that pkg has backed up.
func (p Package) IsPort() bool {
	isBackup := strings.Contains(p.Name, "-backup-lib") || p.Origin == "compat/libraries"
	return !isBackup && !ports.IsBaseSystem(p.Origin)
}

var (
	everyPackage = []string{"-a"}
	exactNames   = []string{"-C"}
)

// Installed returns all packages, in the order of their names.
func (t Tool) Installed() ([]Package, error) { return t.packages(everyPackage) }

// Named returns the installed packages of those names.
func (t Tool) Named(names ...string) ([]Package, error) { return t.packages(exactNames, names...) }

func (t Tool) packages(flags []string, names ...string) ([]Package, error) {
	rows, err := t.query(flags, []string{"%n", "%v", "%o", "%p", "%t", "%a", "%k", "%V"}, names...)
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	notes, err := t.query(flags, []string{"%n", "%At", "%Av"}, names...)
	annotations := map[[2]string]string{}
	for _, note := range notes {
		annotations[[2]string{note[0], note[1]}] = note[2]
	}
	var packages []Package
	for _, row := range rows {
		annotation := func(tag string) string { return annotations[[2]string{row[0], tag}] }
		installed, _ := strconv.ParseInt(row[4], 10, 64) // A file has none.
		packages = append(packages, Package{
			Install:    Install{Name: row[0], Version: row[1], Time: installed, Repository: annotation("repository")},
			Origin:     row[2],
			Flavor:     annotation("flavor"),
			Subpackage: annotation("subpackage"),
			Prefix:     row[3],
			Automatic:  row[5] == "1",
			Locked:     row[6] == "1",
			Vital:      row[7] == "1",
		})
	}
	slices.SortFunc(packages, func(a, b Package) int { return strings.Compare(a.Name, b.Name) })
	return packages, err
}

// Lists has a list for each package's name.
type Lists map[string][]string

// All returns the items of all lists, as a set.
func (l Lists) All() map[string]bool {
	all := map[string]bool{}
	for _, items := range l {
		for _, item := range items {
			all[item] = true
		}
	}
	return all
}

// ReachedFrom takes the lists for dependencies, and returns all that some packages depend on, at any depth.
func (l Lists) ReachedFrom(names []string) map[string]bool {
	reached := map[string]bool{}
	for pending := slices.Clone(names); len(pending) > 0; pending = pending[1:] {
		for _, name := range l[pending[0]] {
			if !reached[name] {
				reached[name] = true
				pending = append(pending, name)
			}
		}
	}
	return reached
}

// lists asks for the named packages, or for all.
func (t Tool) lists(column string, names ...string) (Lists, error) {
	flags := exactNames
	if len(names) == 0 {
		flags = everyPackage
	}
	rows, err := t.query(flags, []string{"%n", column}, names...)
	lists := Lists{}
	for _, row := range rows {
		lists[row[0]] = append(lists[row[0]], row[1])
	}
	return lists, err
}

// Dependencies returns the names of the packages that each one needs at run time.
func (t Tool) Dependencies() (Lists, error) { return t.lists("%dn") }

// Directories returns those that each package owns, even while they are empty.
func (t Tool) Directories() (Lists, error) { return t.lists("%D") }

// Files returns the paths in the named packages.
func (t Tool) Files(names ...string) (Lists, error) { return t.lists("%Fp", names...) }

// LibrariesNeeded returns sonames, such as libz.so.6, for the named packages or for all.
func (t Tool) LibrariesNeeded(names ...string) (Lists, error) { return t.lists("%B", names...) }

// LibrariesProvided returns sonames for the named packages or for all.
func (t Tool) LibrariesProvided(names ...string) (Lists, error) { return t.lists("%b", names...) }

// Libraries are the sonames of all packages.
type Libraries struct {
	Provided Lists
	// Unprovided has those that each package needs and none provides, such as the base system's.
	Unprovided Lists
}

// Libraries asks for both.
func (t Tool) Libraries() (Libraries, error) {
	provided, err := t.LibrariesProvided()
	if err != nil {
		return Libraries{}, err
	}
	isProvided := provided.All()
	needed, err := t.LibrariesNeeded()
	for name, libraries := range needed {
		needed[name] = slices.DeleteFunc(libraries, func(library string) bool { return isProvided[library] })
	}
	return Libraries{Provided: provided, Unprovided: needed}, err
}

// Options returns, for each package's name, whether each of its options is on.
func (t Tool) Options() (map[string]map[string]bool, error) {
	rows, err := t.query(everyPackage, []string{"%n", "%Ok", "%Ov"})
	options := map[string]map[string]bool{}
	for _, row := range rows {
		if options[row[0]] == nil {
			options[row[0]] = map[string]bool{}
		}
		options[row[0]][row[1]] = row[2] == "on"
	}
	return options, err
}

// pathsAtOnce keeps a command line well under FreeBSD's limit.
const pathsAtOnce = 500

// Owners returns the package, as name-version, of each path that belongs to one.
func (t Tool) Owners(paths []string) (map[string]string, error) {
	owners := map[string]string{}
	for some := range slices.Chunk(paths, pathsAtOnce) {
		text, err := t.output(append([]string{"which"}, some...)...)
		if err != nil && text == "" { // It also fails if it finds none, but then it says so.
			return nil, err
		}
		for line := range strings.Lines(text) {
			if path, owner, found := strings.Cut(strings.TrimSuffix(line, "\n"), " was installed by package "); found {
				owners[path] = owner
			}
		}
	}
	return owners, nil
}
