package rebuild

import (
	"errors"
	"fmt"
	"slices"

	"buildflagsd/internal/host/pkg"
)

// Unfinished returns the origins that a run which was cut short has left half replaced.
func (s *Session) Unfinished() (origins []string) {
	for _, entry := range s.repository.Unfinished {
		origins = append(origins, entry.Origin)
	}
	return origins
}

// Recover puts those back. It is a run's first job.
func (s *Session) Recover() error {
	if len(s.repository.Unfinished) == 0 {
		return nil
	}
	if err := s.putBack(); err != nil {
		return err
	}
	return errors.Join(s.tidy(), s.load())
}

// putBack takes back the unfinished replacements. What it cannot take back stays unfinished.
func (s *Session) putBack() error {
	r := s.repository
	for len(r.Unfinished) > 0 {
		entry, rest := firstToGoBack(r.Unfinished)
		if err := s.revert(entry); err != nil {
			return fmt.Errorf("%s could not be put back, and may not work; mend that, and run rebuild again: %w", entry.Origin, err)
		}
		r.Unfinished = rest
		if err := r.write(); err != nil {
			return err
		}
	}
	return nil
}

// firstToGoBack takes the latest, unless that depends on a package which must first get its old name back.
// Pkg would miss that dependency.
func firstToGoBack(entries []replacement) (first replacement, rest []replacement) {
	next := len(entries) - 1
	for i, entry := range slices.Backward(entries) {
		if !slices.ContainsFunc(entries, entry.awaitsNameFrom) {
			next = i
			break
		}
	}
	return entries[next], slices.Delete(slices.Clone(entries), next, next+1)
}

func (r replacement) awaitsNameFrom(other replacement) bool {
	saved := r.Saved.Contents() // In Old, pkg has renamed the dependency already.
	for _, name := range pkg.Names(other.Old) {
		isDependent := func(p pkg.Package) bool { return p.DependsOn(name) }
		if other.Origin != r.Origin && !slices.Contains(pkg.Names(other.New), name) && slices.ContainsFunc(saved, isDependent) {
			return true
		}
	}
	return false
}

// isInTheWay reports whether a new dependency has the name of a package that is to come back, as a new default Perl has.
func (r replacement) isInTheWay(entries []replacement) bool {
	return slices.ContainsFunc(entries, func(other replacement) bool { return slices.Contains(pkg.Names(other.Old), r.New[0].Name) })
}

func (s *Session) revert(entry replacement) error {
	if err := s.Refresh(); err != nil {
		return err
	}
	present, isAsLeft := entry.presentIn(s.Packages)
	if !isAsLeft || entry.Old == nil && (present == nil || isNeeded(present, s.Packages) && !entry.isInTheWay(s.repository.Unfinished)) {
		return nil
	}
	log, err := s.openLog(entry.Origin, false)
	if err != nil {
		return err
	}
	defer log.Close()
	// Even if the database still has the old package, some of the files may be the new one's.
	_, err = s.install(present, entry.Saved.Only(entry.Old), entry.Old, log)
	return err
}

// presentIn returns what is installed of either side. It is not as we left it if somebody has put a third version there since.
func (r replacement) presentIn(installed []pkg.Package) (present []pkg.Package, isAsLeft bool) {
	sides := slices.Concat(r.Old, r.New)
	for _, p := range installed {
		hasName, hasOrigin, hasVersion := false, false, false
		for _, side := range sides {
			hasName, hasOrigin = hasName || side.Name == p.Name, hasOrigin || side.Origin == p.Origin
			hasVersion = hasVersion || side.Version == p.Version
		}
		if hasName && hasOrigin && !hasVersion {
			return nil, false
		} else if hasName && hasOrigin {
			present = append(present, p)
		}
	}
	return present, true
}

// isNeeded reports whether any other package depends on one of some.
func isNeeded(some, installed []pkg.Package) bool {
	names := pkg.Names(some)
	for _, p := range installed {
		if !slices.Contains(names, p.Name) && slices.ContainsFunc(names, p.DependsOn) {
			return true
		}
	}
	return false
}
