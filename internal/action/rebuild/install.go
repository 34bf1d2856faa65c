package rebuild

import (
	"fmt"
	"io"
	"slices"

	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/leftovers"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/record"
)

// A replacement is an installed package, and the file that takes its place.
type replacement struct {
	old     pkg.Package
	archive pkg.Archive
	// dropped are the paths that only the old package has.
	dropped []string
}

// install replaces a job's packages, and records them as built with the settings. It returns what the old ones have left behind.
func (r *run) install(
	job *Job, replacements []replacement, settings buildsettings.Settings, log io.Writer,
) (sets []leftovers.Set, err error) {
	err = interrupt.Defer(func() error {
		var names []string
		for _, each := range replacements {
			set, err := r.leftovers.Expect(r.request.Pkg, each.old, each.archive.Name, each.dropped)
			if err != nil {
				return err
			}
			if set.Files != nil {
				sets = append(sets, set)
			}
			if err := r.request.Pkg.Replace(each.old, each.archive, log); err != nil {
				return err
			}
			names = append(names, each.archive.Name)
		}
		delete(r.outdated, job.Installed.Origin)
		return r.recordBuild(job, names, settings)
	})
	return sets, err
}

// match finds the file for each of the installed packages, and checks all before any is replaced.
func (r *run) match(job *Job, files []string) (replacements []replacement, err error) {
	archives := map[string]pkg.Archive{}
	for _, file := range files {
		archive, err := r.request.Pkg.ReadArchive(file)
		if err != nil {
			return nil, err
		}
		archives[archive.Subpackage] = archive
	}
	for _, old := range job.Installed.Packages {
		archive, found := archives[old.Subpackage]
		if !found {
			return nil, fmt.Errorf("the port no longer makes %s, so nothing is replaced; remove that with pkg delete", old.Name)
		}
		oldFiles, err := r.request.Pkg.Files(old.Name)
		if err != nil {
			return nil, err
		}
		if err := r.refuseConflicts(archive, without(archive.Files, oldFiles[old.Name])); err != nil {
			return nil, err
		}
		replacements = append(replacements, replacement{old, archive, without(oldFiles[old.Name], archive.Files)})
	}
	return replacements, nil
}

// refuseConflicts does what pkg leaves out when it is forced.
func (r *run) refuseConflicts(archive pkg.Archive, added []string) error {
	owners, err := r.request.Pkg.Owners(added)
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(added, func(path string) bool { return owners[path] != "" }); i >= 0 {
		return fmt.Errorf("%s would take %s from %s, so nothing is replaced", archive.Name, added[i], owners[added[i]])
	}
	return nil
}

func without(paths, others []string) []string {
	isOther := map[string]bool{}
	for _, path := range others {
		isOther[path] = true
	}
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return isOther[path] })
}

func (r *run) recordBuild(job *Job, names []string, settings buildsettings.Settings) error {
	packages, err := r.request.Pkg.Named(names...)
	if err != nil {
		return err
	}
	origin := ports.WithoutFlavor(job.Origin)
	for other := range r.outdated {
		if ports.WithoutFlavor(other) == origin {
			origin = job.Origin // Another flavor is still to come.
		}
	}
	return r.request.Record().Update(func(known *record.Record) {
		known.Vouch(packages, settings)
		known.Accept([]string{origin}, settings)
	})
}
