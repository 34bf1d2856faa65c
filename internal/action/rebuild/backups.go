package rebuild

import (
	"errors"
	"slices"

	"buildflagsd/internal/host/pkg"
)

// Under BACKUP_LIBRARIES, pkg keeps each library that goes in a package of its own, and never removes that.
// We annotate those that our calls have made, so as to remove them and no other.
const backupTag = "buildflagsd_backup"

func (s *Session) claimBackups(before pkg.Set) (failures error) {
	for _, p := range s.Packages {
		if was, wasThere := before[p.Name]; p.IsBackup() && (!wasThere || was.Annotations[backupTag] != "") {
			failures = errors.Join(failures, s.Pkg.Annotate(p, backupTag, "yes"))
		}
	}
	return failures
}

func (s *Session) dropBackups() error {
	if !slices.ContainsFunc(s.Packages, pkg.Package.IsBackup) {
		return nil
	}
	err := s.Refresh()
	for _, name := range unneededBackups(s.Packages) {
		err = errors.Join(err, s.Pkg.Delete(name))
	}
	return errors.Join(err, s.Refresh())
}

// unneededBackups returns those of ours that have no library which a package needs, and none of its dependencies provides.
func unneededBackups(installed []pkg.Package) (names []string) {
	packages := pkg.SetOf(installed)
	backedUp := map[string][]pkg.Package{}
	for _, p := range installed {
		for _, soname := range p.Provides {
			if p.IsBackup() {
				backedUp[soname] = append(backedUp[soname], p)
			}
		}
	}
	isNeeded := map[string]bool{}
	var keepFor func(user pkg.Package)
	keepFor = func(user pkg.Package) {
		for _, soname := range user.Needs {
			for _, backup := range backedUp[soname] {
				if !isNeeded[backup.Name] && !isProvidedFor(user, soname, packages) {
					isNeeded[backup.Name] = true
					keepFor(backup) // An old library may need another old one.
				}
			}
		}
	}
	for _, p := range installed {
		if !p.IsBackup() || p.Annotations[backupTag] == "" {
			keepFor(p)
		}
	}
	for _, p := range installed {
		if p.Annotations[backupTag] != "" && !isNeeded[p.Name] {
			names = append(names, p.Name)
		}
	}
	return names
}

func isProvidedFor(user pkg.Package, soname string, packages pkg.Set) bool {
	for name := range packages.Closure(user.Name) {
		if slices.Contains(packages[name].Provides, soname) {
			return true
		}
	}
	return false
}
