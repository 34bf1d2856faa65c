package rebuild

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/plan"
	"buildflagsd/internal/host/pkg"
)

// PlanUndo returns the steps that put back what the last run replaced. Its new dependencies stay, unless one is in the way.
func (s *Session) PlanUndo() (p plan.Plan) {
	installed := pkg.SetOf(s.Packages)
	for rest := s.repository.LastRun; len(rest) > 0; {
		var entry replacement
		entry, rest = firstToGoBack(rest)
		step := plan.Step{Change: affected.Change{Origin: entry.Origin}, Action: plan.Reuse, Was: entry.Origin}
		reason := "the last run brought it, and it has the name of a package that comes back"
		if entry.Old != nil {
			step.Build, reason = entry.Saved.Only(entry.Old), "a run replaced it on "+time.Unix(entry.time(), 0).Format(time.DateTime)
			step.Origin, step.Name, step.Version = entry.Saved.Origin, entry.Old[0].Name, entry.Old[0].Version
		} else if step.Build.Origin = entry.Origin; !entry.isInTheWay(rest) {
			continue
		}
		step.Effects = append(entry.optionsGoingBack(), affected.Effect{Text: reason})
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

func (r replacement) time() (latest int64) {
	for _, p := range r.New {
		latest = max(latest, p.Time)
	}
	return latest
}

func (r replacement) optionsGoingBack() (effects []affected.Effect) {
	if r.Old == nil || r.New == nil {
		return nil
	}
	changes := map[bool]string{true: ": off -> on", false: ": on -> off"}
	for _, name := range slices.Sorted(maps.Keys(r.Old[0].Options)) {
		if isOn, isKnown := r.New[0].Options[name]; isKnown && isOn != r.Old[0].Options[name] {
			effects = append(effects, affected.Effect{Text: "option " + name + changes[!isOn]})
		}
	}
	return effects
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
