package rebuild

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"buildflagsd/internal/advice/plan"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/record"
)

// replace puts the files of a build in place of a port's installed packages, of which there may be none.
// The replacement stays unfinished, for the caller to commit or to put back.
func (s *Session) replace(old []pkg.Package, b plan.Build, log *os.File) error {
	if err := s.refuseConflicts(old, b); err != nil {
		return err
	}
	saved, err := s.save(old)
	if err != nil {
		return err
	}
	entry := replacement{Origin: b.Origin, Old: old, Saved: saved, New: b.Contents()}
	s.repository.Unfinished = append(s.repository.Unfinished, entry)
	if err := s.repository.write(); err != nil {
		s.repository.Unfinished = s.repository.Unfinished[:len(s.repository.Unfinished)-1]
		return err
	}
	installed, err := s.install(old, b, inheritance(old, b), log)
	if err == nil {
		s.repository.Unfinished[len(s.repository.Unfinished)-1].New = installed
	}
	return err
}

// refuseConflicts comes before pkg, which would remove the other package, or take the file of a locked one.
func (s *Session) refuseConflicts(old []pkg.Package, b plan.Build) error {
	oldFiles, err := s.Pkg.Files(pkg.Names(old)...)
	if err != nil {
		return err
	}
	isOwn := map[string]bool{}
	for _, paths := range oldFiles {
		for _, path := range paths {
			isOwn[path] = true
		}
	}
	for _, file := range b.Packages {
		paths, err := s.Pkg.FilesIn(s.repository.path(file))
		if err != nil {
			return err
		}
		added := slices.DeleteFunc(paths, func(path string) bool { return isOwn[path] })
		owners, err := s.Pkg.Owners(added)
		if err != nil {
			return err
		}
		for _, path := range added {
			if owners[path] != "" {
				return fmt.Errorf("%s would take %s from %s", file.Name, path, owners[path])
			}
		}
	}
	return nil
}

// save returns a build in our repository that is these installed packages, and packs them if there is none.
func (s *Session) save(packages []pkg.Package) (plan.Build, error) {
	if kept, isKept := s.repository.installedAs(packages); isKept || len(packages) == 0 {
		return kept.Build, nil
	}
	if err := s.repository.checkRoom(packages); err != nil {
		return plan.Build{}, err
	}
	b := plan.Build{Origin: s.originOf(packages[0]), Settings: s.BuiltWith[packages[0].Name], Against: plan.Against(packages, s.settled())}
	for _, p := range packages {
		dir, err := s.repository.scratch()
		if err != nil {
			return b, err
		}
		path, err := s.Pkg.Save(p.Name, dir)
		if err != nil {
			const text = "%s cannot be saved, so there would be no way back; if it lacks a file, install it again first: %w"
			return b, fmt.Errorf(text, p.Name, err)
		}
		file, err := s.repository.take(path, p)
		if err != nil {
			return b, err
		}
		b.Packages = append(b.Packages, file)
	}
	return b, s.repository.add(keptBuild{Build: b, Installs: installsOf(packages), IsSaved: true})
}

func (s *Session) originOf(p pkg.Package) string {
	if port, isPort := s.PortOf(p.Name); isPort {
		return port.Origin
	}
	return p.Port()
}

// settled returns the packages as they were before the unfinished replacements.
func (s *Session) settled() pkg.Set {
	packages := pkg.SetOf(s.Packages)
	for _, entry := range slices.Backward(s.repository.Unfinished) {
		maps.Copy(packages, pkg.SetOf(entry.Old))
	}
	return packages
}

// Pkg does not say who wrote an annotation. These are a builder's, and say nothing true of another build.
var buildersTags = []string{
	pkg.NoteTag, pkg.RepositoryTag, "repo_type", "relocated", "flavor", "subpackage", "cpe", "deprecated", "expiration_date",
	"no_provide_shlib", "FreeBSD_version", "build_timestamp", "built_by",
	"port_checkout_unclean", "port_git_hash", "ports_top_checkout_unclean", "ports_top_git_hash",
}

// inheritance returns the new packages with the flags of the old ones, and with the user's annotations.
// One that has no predecessor is automatic, unless it is a new part of a port that is not.
func inheritance(old []pkg.Package, b plan.Build) (heirs []pkg.Package) {
	for _, p := range b.Contents() {
		p.Annotations = maps.Clone(p.Annotations)
		if p.Annotations == nil {
			p.Annotations = map[string]string{}
		}
		p.Annotations[pkg.RepositoryTag] = p.Repository
		p.Automatic, p.Vital = len(old) == 0 || old[0].Automatic, false
		if was, isThere := counterpart(p, old); isThere {
			p.Automatic, p.Vital = was.Automatic, was.Vital
			for tag, value := range was.Annotations {
				if p.Annotations[tag] == "" && !slices.Contains(buildersTags, tag) {
					p.Annotations[tag] = value
				}
			}
		}
		heirs = append(heirs, p)
	}
	return heirs
}

// counterpart finds the same part of a port in another build, whatever its name there.
func counterpart(p pkg.Package, others []pkg.Package) (other pkg.Package, isThere bool) {
	for _, other := range others {
		if other.Subpackage == p.Subpackage {
			return other, true
		}
	}
	return pkg.Package{}, false
}

// install has pkg go from some installed packages to a build, and gives each the flags and annotations that it has in wanted.
// It returns them as pkg has them then, once they are on the disk.
func (s *Session) install(present []pkg.Package, b plan.Build, wanted []pkg.Package, log *os.File) ([]pkg.Package, error) {
	before := pkg.SetOf(s.Packages)
	upgraded, err := s.makeWay(present, b)
	if err == nil && len(b.Packages) > 0 {
		err = s.upgradeOrInstall(present, b, upgraded, log)
	}
	s.Forget(pkg.Names(wanted)...)
	if err := cmp.Or(err, s.Refresh(), s.claimBackups(before)); err != nil {
		return nil, err
	}
	for _, p := range wanted {
		// Pkg may exit with 0 and have done nothing, as on a full disk. Only an install from our repository has this annotation.
		got := pkg.SetOf(s.Packages)[p.Name]
		if got.Annotations[pkg.RepositoryTag] != pkg.OwnRepository || got.Version != p.Version {
			return nil, fmt.Errorf("pkg has reported no fault, but its database lacks the new %s", p.Name)
		}
	}
	return s.finishInstall(b, wanted)
}

// makeWay removes the parts that a build lacks, and renames the others. It returns the names that are then there to be upgraded.
func (s *Session) makeWay(present []pkg.Package, b plan.Build) (upgraded []string, err error) {
	for _, p := range present {
		successor, stays := counterpart(p, b.Contents())
		switch {
		case !stays:
			err = s.Pkg.Delete(p.Name)
		case successor.Name != p.Name:
			s.Packages = nil // Its dependents change too.
			err = s.Pkg.Rename(p.Name, successor.Name)
		}
		if stays && err == nil {
			upgraded = append(upgraded, successor.Name)
			if p.Name = successor.Name; p.Annotations[pkg.RepositoryTag] == pkg.OwnRepository {
				err = s.Pkg.Annotate(p, pkg.RepositoryTag, "") // A run was cut short here.
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return upgraded, nil
}

func (s *Session) upgradeOrInstall(present []pkg.Package, b plan.Build, upgraded []string, log *os.File) error {
	tool := s.Pkg
	if kept, _ := s.repository.installedAs(present); kept.IsSaved && kept.WasInstalled {
		// Pkg takes the user's edits in a saved package for the port's own text, and a merge would drop them.
		tool = tool.With("AUTOMERGE=no")
	}
	catalogue, err := tool.NewRepository(s.repository.catalogueDir(), s.repository.paths(b.Packages))
	defer catalogue.Remove()
	if err != nil {
		return err
	}
	if err := catalogue.Upgrade(log, upgraded); err != nil {
		return err
	}
	added := slices.DeleteFunc(pkg.Names(b.Contents()), func(name string) bool { return slices.Contains(upgraded, name) })
	if len(added) > 0 && len(upgraded) > 0 { // The upgrade may have brought some as its dependencies.
		if err := s.Refresh(); err != nil {
			return err
		}
		added = slices.DeleteFunc(added, func(name string) bool { return pkg.SetOf(s.Packages)[name].Name != "" })
	}
	return catalogue.Install(log, added)
}

// finishInstall gives back what pkg has lost, and notes which settings the new installs have.
func (s *Session) finishInstall(b plan.Build, wanted []pkg.Package) (installed []pkg.Package, err error) {
	for _, p := range wanted {
		err = errors.Join(err, s.Pkg.Restore(pkg.SetOf(s.Packages)[p.Name], p))
	}
	if err = cmp.Or(err, s.Refresh()); err != nil {
		return nil, err
	}
	backups := slices.DeleteFunc(slices.Clone(s.Packages), func(p pkg.Package) bool { return !p.IsBackup() })
	files, err := s.Pkg.Files(pkg.Names(slices.Concat(wanted, backups))...)
	for _, paths := range files {
		err = errors.Join(err, syncFiles(paths))
	}
	for _, p := range wanted {
		installed = append(installed, pkg.SetOf(s.Packages)[p.Name])
		s.BuiltWith[p.Name] = b.Settings
	}
	if err != nil || len(installed) == 0 {
		return nil, err
	}
	s.repository.noteInstalled(b, installed)
	if b.Settings != installed[0].Note {
		err = s.Record().Update(func(r *record.Record) { r.Vouch(installed, b.Settings) })
	}
	return installed, err
}

// commit makes the unfinished replacements final. The first of a run takes the place of the last run's.
func (s *Session) commit(isFirst bool) error {
	r := s.repository
	unfinished, lastRun := r.Unfinished, r.LastRun
	if r.LastRun = slices.Clone(lastRun); isFirst {
		r.LastRun = nil
	}
	for _, entry := range unfinished {
		isSamePort := func(earlier replacement) bool {
			return entry.Old != nil && slices.Equal(installsOf(earlier.New), installsOf(entry.Old))
		}
		if i := slices.IndexFunc(r.LastRun, isSamePort); i >= 0 {
			r.LastRun[i].New = entry.New
		} else {
			r.LastRun = append(r.LastRun, entry)
		}
	}
	r.Unfinished = nil
	err := r.write()
	if err != nil {
		r.Unfinished, r.LastRun = unfinished, lastRun
	}
	return err
}

// messagesSince returns the packages' messages in the end of a log.
func messagesSince(log *os.File, offset int64) string {
	var said strings.Builder
	log.Seek(offset, 0)
	log.WriteTo(&said)
	return pkg.MessagesIn(said.String())
}
