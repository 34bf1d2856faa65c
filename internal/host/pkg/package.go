package pkg

import (
	"strings"

	"buildflagsd/internal/host/ports"
)

// The annotations that we go by.
const (
	// NoteTag has the hash of the settings that a package was built with. buildflags.mk adds it.
	NoteTag       = "buildflags"
	RepositoryTag = "repository"
)

// UnknownNote stands for the hash where a build could not run buildflagsd.
const UnknownNote = "unknown"

// OwnRepository is the name under which pkg sees our repository.
const OwnRepository = "buildflagsd"

// An Install tells one installation of a package from any other.
type Install struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	Time    int64  `json:"time"` // In seconds since 1970.
	// Repository is "" unless it came from one, other than ours.
	Repository string `json:"repository,omitempty"`
	Note       string `json:"note,omitempty"`
}

// A Package is one that is installed, in a file, or in a repository's catalogue.
type Package struct {
	Install
	Origin     string `json:"origin"`
	Flavor     string `json:"flavor,omitempty"`
	Subpackage string `json:"subpackage,omitempty"`
	Size       int64  `json:"size"` // Unpacked, in bytes.
	Automatic  bool   `json:"automatic,omitempty"`
	Locked     bool   `json:"-"`
	Vital      bool   `json:"vital,omitempty"`

	Annotations  map[string]string `json:"annotations,omitempty"`
	Options      map[string]bool   `json:"options,omitempty"`
	Dependencies []Dependency      `json:"dependencies,omitempty"`
	// Needs and Provides are sonames, such as libz.so.6.
	Needs    []string `json:"needs,omitempty"`
	Provides []string `json:"provides,omitempty"`
}

// A Dependency is a package that another needs at run time.
type Dependency struct {
	Name    string `json:"name"`
	Origin  string `json:"origin"`
	Version string `json:"version"`
}

// Port returns the origin with its flavor, as in devel/git@lite.
func (p Package) Port() string { return ports.WithFlavor(p.Origin, p.Flavor) }

// IsBackup is true for the old libraries that pkg has kept under BACKUP_LIBRARIES.
func (p Package) IsBackup() bool {
	return strings.Contains(p.Name, "-backup-lib") || strings.Contains(p.Origin, "-backup-") && strings.Contains(p.Name, ".so") ||
		p.Origin == "compat/libraries"
}

// IsPort is false for the base system, and for backups.
func (p Package) IsPort() bool { return !p.IsBackup() && !ports.IsBaseSystem(p.Origin) }

// DependsOn reports whether the package names another as its dependency.
func (p Package) DependsOn(name string) bool {
	for _, dependency := range p.Dependencies {
		if dependency.Name == name {
			return true
		}
	}
	return false
}

// Names returns those of some packages.
func Names(packages []Package) (names []string) {
	for _, p := range packages {
		names = append(names, p.Name)
	}
	return names
}

// A Set is packages by their names.
type Set map[string]Package

// SetOf returns the set of some packages.
func SetOf(packages []Package) Set {
	set := make(Set, len(packages))
	for _, p := range packages {
		set[p.Name] = p
	}
	return set
}

// Closure returns the names, with those of all that they depend on in the set, at any depth.
func (s Set) Closure(names ...string) map[string]bool {
	reached := map[string]bool{}
	var visit func(name string)
	visit = func(name string) {
		if reached[name] {
			return
		}
		reached[name] = true
		for _, dependency := range s[name].Dependencies {
			visit(dependency.Name)
		}
	}
	for _, name := range names {
		visit(name)
	}
	return reached
}
