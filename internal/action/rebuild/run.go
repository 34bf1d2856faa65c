package rebuild

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"buildflagsd/internal/advice/plan"
	"buildflagsd/internal/host/record"
)

// An Outcome is what became of a step. Its Why is "" after success.
type Outcome struct {
	plan.Step
	// Log is the path of its log, if that tells of the failure.
	Log  string
	Took time.Duration
	// Messages are those of its packages, for the user.
	Messages string
	// MayHoldCopies are the dependents that were built with a header or a static library which has changed.
	MayHoldCopies []string
}

// A Report has the outcome of each step.
type Report struct {
	Installed, Failed []Outcome
	// PutBack had been installed, but could not stay without another that failed.
	PutBack    []Outcome
	PassedOver []plan.Step
	// Services are those of the replaced packages that are running.
	Services []string
	// IsCutShort is set if the run was stopped before its end.
	IsCutShort bool
}

// A Watcher hears of a run as it goes.
type Watcher interface {
	Fetching(count int)
	Started(step plan.Step, number, total int)
	Finished(Outcome)
	// Added has the steps that were not in the plan, or not with that action.
	Added([]plan.Step)
}

// A run is a session that carries out one plan.
type run struct {
	*Session
	ctx     context.Context
	watcher Watcher
	isUndo  bool
	report  Report

	steps  []plan.Step // Still to do.
	passed []plan.Step
	// pending have been installed, and stay only if all that must follow them do so.
	pending []Outcome
	// followed has the leaders of each package among those that had to follow.
	followed map[string][]string
	fetched  map[string]plan.Build // By the ID of the offer.
	tries    map[string]int        // By origin.
}

func newRun(ctx context.Context, s *Session, p plan.Plan, watcher Watcher) *run {
	return &run{
		Session:  s,
		ctx:      ctx,
		watcher:  watcher,
		steps:    p.Steps,
		passed:   p.PassedOver,
		followed: map[string][]string{},
		fetched:  map[string]plan.Build{},
		tries:    map[string]int{},
	}
}

// Run does the steps one at a time, until ctx ends. Its error is for what ends the whole run; a failed step does not.
func (s *Session) Run(ctx context.Context, p plan.Plan, watcher Watcher) (Report, error) {
	return newRun(ctx, s, p, watcher).all()
}

func (r *run) all() (Report, error) {
	var err error
	for _, step := range r.steps {
		err = cmp.Or(err, r.repository.checkRoom(step.Replaces))
	}
	for err == nil && r.ctx.Err() == nil && len(r.steps) > 0 {
		if err = r.fetchAll(); err == nil && r.ctx.Err() == nil {
			err = r.do(r.takeNext())
		}
	}
	r.report.IsCutShort = r.ctx.Err() != nil
	if len(r.pending) > 0 {
		err = errors.Join(err, r.giveUp("the run was stopped"))
	}
	r.report.PassedOver = append(r.report.PassedOver, r.passed...)
	r.report.Services = r.runningServices()
	isComplete := len(r.steps)+len(r.report.Failed)+len(r.report.PassedOver) == 0 && r.Origins == nil && !r.isUndo
	return r.report, errors.Join(err, r.tidy(), r.finishLeftovers(isComplete))
}

// takeNext prefers what an open group waits for, so that no other step shares that group's fate.
func (r *run) takeNext() plan.Step {
	isAwaited, next := map[string]bool{}, 0
	for i, step := range slices.Backward(r.steps) {
		if !r.isUndo && (r.Followers[step.Was] != nil || isAwaited[step.Origin]) {
			next = i
			for _, origin := range step.After {
				isAwaited[origin] = true
			}
		}
	}
	step := r.steps[next]
	r.steps = slices.Delete(slices.Clone(r.steps), next, next+1)
	return step
}

func (r *run) do(step plan.Step) error {
	number := len(r.report.Installed) + len(r.report.Failed) + len(r.report.PutBack) + len(r.pending) + 1
	r.watcher.Started(step, number, number+len(r.steps))
	started := time.Now()
	outcome := Outcome{Step: step}
	followers, err := r.carryOut(&outcome)
	outcome.Took = time.Since(started)
	if err != nil {
		outcome.Why = err.Error()
	}
	r.watcher.Finished(outcome)

	_, isUnfit := errors.AsType[unfit](err)
	_, isOvertaken := errors.AsType[overtaken](err)
	switch {
	case err == nil:
		return r.goOnAfter(outcome, followers)
	case r.ctx.Err() != nil:
		return r.giveUp("the run was stopped")
	case isUnfit && !r.isUndo:
		r.Unfit[step.Build.ID()] = true
		return r.replan()
	case isOvertaken:
		r.report.PassedOver = append(r.report.PassedOver, outcome.Step)
	default:
		r.report.Failed = append(r.report.Failed, outcome)
	}
	r.Failed[step.Origin], r.Failed[cmp.Or(step.Was, step.Origin)] = true, true
	return r.giveUpAndGoOn(step.Origin + " failed")
}

// goOnAfter adds the dependents that must follow a step. Once none is awaited, all that is pending becomes final.
func (r *run) goOnAfter(outcome Outcome, followers dependents) error {
	r.pending, r.Done[outcome.Origin] = append(r.pending, outcome), true
	for _, following := range r.Followers[outcome.Was] {
		r.followed[outcome.Name] = append(r.followed[outcome.Name], following.Leader)
	}
	if !r.isUndo {
		delete(r.Followers, outcome.Was)
	}
	for origin, followings := range followers.byOrigin {
		r.Followers[origin] = append(r.Followers[origin], followings...)
		r.ForgetPort(origin) // The framework reads what is installed.
	}
	obstacle := followers.obstacle
	if r.isUndo && obstacle == nil {
		if len(r.steps) > 0 {
			return nil
		}
		obstacle = r.checkUndo()
	} else if len(followers.byOrigin) > 0 && obstacle == nil {
		return r.replan()
	}
	if obstacle != nil {
		return r.giveUpAndGoOn(obstacle.Error())
	} else if len(r.Followers) > 0 {
		return nil
	}
	return r.finishGroup()
}

func (r *run) finishGroup() error {
	if err := r.commit(len(r.report.Installed) == 0); err != nil {
		return err
	}
	done := r.pending
	r.report.Installed, r.pending = append(r.report.Installed, done...), nil
	defer clear(r.followed)
	return r.Record().Update(func(known *record.Record) {
		for _, outcome := range done {
			if r.isUndo {
				continue
			}
			known.Accept([]string{outcome.Origin}, r.Present)
			// A default build has no note to say that the settings chose its flavor, and would keep it without them.
			if port, isPort := r.PortOf(outcome.Name); isPort && outcome.Was != "" && outcome.Was != outcome.Origin {
				known.Vouch(port.Packages, known.Store(r.Present))
			}
		}
		for name, leaders := range r.followed {
			known.AddLeaders(name, leaders)
		}
	})
}

// giveUp puts back all that is unfinished.
func (r *run) giveUp(why string) error {
	if err := r.putBack(); err != nil {
		return err
	}
	for _, outcome := range r.pending {
		delete(r.Done, outcome.Origin)
		if outcome.Was != "" { // A new dependency may yet serve another step.
			outcome.Why = why
			r.report.PutBack = append(r.report.PutBack, outcome)
			r.Failed[outcome.Origin], r.Failed[outcome.Was] = true, true
		}
	}
	for origin := range r.Followers {
		r.ForgetPort(origin)
	}
	r.pending = nil
	clear(r.Followers)
	clear(r.followed)
	return nil
}

func (r *run) giveUpAndGoOn(why string) error {
	if err := r.giveUp(why); err != nil || r.isUndo {
		r.steps = nil
		return err
	}
	return r.replan()
}

// replan decides the rest again, with what the run has learnt. It gives up a group if one of its followers cannot be had.
func (r *run) replan() error {
	if err := r.load(); err != nil {
		return err
	}
	p, err := r.Plan()
	if err != nil {
		return err
	}
	for _, origin := range slices.Sorted(maps.Keys(r.Followers)) {
		isIts := func(step plan.Step) bool { return step.Was == origin }
		if slices.ContainsFunc(p.Steps, isIts) {
			continue
		}
		why := "it has failed"
		if i := slices.IndexFunc(p.PassedOver, isIts); i >= 0 {
			why = p.PassedOver[i].Why
		}
		return r.giveUpAndGoOn(fmt.Sprintf("%s must follow (%s), and cannot: %s", origin, r.Followers[origin][0].Reason, why))
	}
	var added []plan.Step
	for _, step := range p.Steps {
		if !slices.ContainsFunc(r.steps, func(old plan.Step) bool { return old.Origin == step.Origin && old.Action == step.Action }) {
			added = append(added, step)
		}
	}
	r.steps, r.passed = p.Steps, p.PassedOver
	if added == nil {
		return nil
	}
	r.watcher.Added(added)
	return r.Record().Update(func(known *record.Record) { known.Tools = union(known.Tools, p.Tools) })
}
