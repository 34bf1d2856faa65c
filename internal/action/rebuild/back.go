package rebuild

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/plan"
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

// putBack takes back the unfinished replacements, the latest first. What it cannot take back stays unfinished.
func (s *Session) putBack() error {
	r := s.repository
	for len(r.Unfinished) > 0 {
		entry := r.Unfinished[len(r.Unfinished)-1]
		if err := s.revert(entry); err != nil {
			return fmt.Errorf("%s could not be put back, and may not work; mend that, and run rebuild again: %w", entry.Origin, err)
		}
		r.Unfinished = r.Unfinished[:len(r.Unfinished)-1]
		if err := r.write(); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) revert(entry replacement) error {
	if err := s.Refresh(); err != nil {
		return err
	}
	present, isAsLeft := entry.presentIn(s.Packages)
	if !isAsLeft || entry.Old == nil && (present == nil || isNeeded(present, s.Packages)) {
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

// PlanUndo returns the steps that put back what the last run replaced. Its new dependencies stay, unless one is in the way.
func (s *Session) PlanUndo() (p plan.Plan) {
	installed := pkg.SetOf(s.Packages)
	isWantedBack := map[string]bool{}
	for _, entry := range s.repository.LastRun {
		for _, old := range entry.Old {
			isWantedBack[old.Name] = true
		}
	}
	for _, entry := range slices.Backward(s.repository.LastRun) {
		step := plan.Step{Change: affected.Change{Origin: entry.Origin}, Action: plan.Reuse, Was: entry.Origin}
		reason := "the last run brought it, and it has the name of a package that comes back"
		if entry.Old != nil {
			step.Build, reason = entry.Saved.Only(entry.Old), "the last run replaced it"
			step.Origin, step.Name, step.Version = entry.Saved.Origin, entry.Old[0].Name, entry.Old[0].Version
		} else if step.Build.Origin = entry.Origin; !isWantedBack[entry.New[0].Name] {
			continue
		}
		step.Effects = []affected.Effect{{Text: reason}}
		for _, left := range entry.New {
			step.Replaces = append(step.Replaces, installed[left.Name])
			if installed[left.Name].Install != left.Install {
				step.Why = left.Name + " has been replaced or removed since"
			} else if installed[left.Name].Locked {
				step.Why = left.Name + " is locked; see pkg unlock"
			}
		}
		if !s.repository.hasFiles(step.Build) {
			step.Why = "its saved package is gone"
		}
		if step.Why == "" {
			p.Steps = append(p.Steps, step)
		} else {
			step.Action = plan.Pass
			p.PassedOver = append(p.PassedOver, step)
		}
	}
	return p
}

// Undo carries that plan out, all of it or nothing.
func (s *Session) Undo(ctx context.Context, p plan.Plan, watcher Watcher) (Report, error) {
	r := newRun(ctx, s, p, watcher)
	r.isUndo = true
	return r.all()
}

// checkUndo is for an undo that has put all its packages back. Others may have come since that need what it has taken away.
func (r *run) checkUndo() error {
	for _, outcome := range r.pending {
		delete(r.Followers, outcome.Origin)
		delete(r.Followers, outcome.Was)
	}
	for origin, followings := range r.Followers {
		return fmt.Errorf("%s would have to follow, since %s; take the edit back and run rebuild instead", origin, followings[0].Reason)
	}
	for _, outcome := range r.pending {
		if soname, err := r.MissingLibrary(outcome.Build.Contents()); err != nil || soname != "" {
			return errors.Join(err, fmt.Errorf("%s would lack %s", outcome.Origin, soname))
		}
	}
	return nil
}
