package rebuild

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// A Job is one port to build, and the packages that it replaces.
type Job struct {
	// Change says why. Once the job is described, its Origin has the flavor to build.
	affected.Change
	Installed installed.Port
	description
	// Missing are the dependencies that make will build and install on the way.
	Missing []string

	// forcedBy has the packages that have dropped a library which this one needs.
	forcedBy []string
}

// A description is what make says of a port under today's settings.
type description struct {
	Name, Version string // Of the package.

	flavor      string
	flavors     []string
	workDir     string
	packageFile string
	needs       []portmake.Dependency
	conflicts   []string // Patterns for the names of packages.
	err         error
}

func describe(asker *portmake.Asker, tree, origin string) description {
	values, err := asker.Port(origin).Expand(
		"${PKGBASE}", "${PKGVERSION}", "${FLAVOR}", "${FLAVORS}", "${WRKDIR}", "${WRKDIR_PKGFILE}",
		portmake.DependsQuestion, "${CONFLICTS} ${CONFLICTS_INSTALL}")
	if err != nil {
		return description{err: err}
	}
	return description{
		Name:        values[0],
		Version:     values[1],
		flavor:      strings.TrimSpace(values[2]),
		flavors:     strings.Fields(values[3]),
		workDir:     values[4],
		packageFile: values[5],
		needs:       portmake.DependenciesIn(values[6], tree),
		conflicts:   strings.Fields(values[7]),
	}
}

// describe also settles the flavor to build.
func (j *Job) describe(asker *portmake.Asker, tree string) {
	j.Origin = cmp.Or(j.Successor, j.Origin)
	j.description = describe(asker, tree, j.Origin)
	if j.err == nil {
		j.Origin = ports.WithFlavor(j.Origin, j.flavor)
	}
}

// renames reports whether the main package is installed, and gets another name.
func (j *Job) renames() bool {
	old := j.Installed.Packages[0]
	return j.err == nil && old.Subpackage == "" && old.Name != j.Name
}

// Becomes returns the old and the new name with their versions, or "" twice if both stay.
func (j *Job) Becomes() (old, successor string) {
	installed := j.Installed.Packages[0]
	if j.err != nil || !j.renames() && installed.Version == j.Version {
		return "", ""
	}
	return installed.Name + "-" + installed.Version, j.Name + "-" + j.Version
}

func (j *Job) isForcedBy(p pkg.Package) bool { return slices.Contains(j.forcedBy, p.Name) }

// conflictsWith reports whether the port cannot be installed beside a package of another port.
func (d description) conflictsWith(p pkg.Package) bool {
	return p.Name == d.Name || slices.ContainsFunc(d.conflicts, func(pattern string) bool {
		byName, _ := path.Match(pattern, p.Name)
		withVersion, _ := path.Match(pattern, p.Name+"-"+p.Version)
		return byName || withVersion
	})
}
