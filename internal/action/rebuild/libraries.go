package rebuild

import (
	"fmt"
	"slices"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/host/leftovers"
)

// addUsersOf gives a job to each port that is linked with a library among the leftovers. It returns those jobs.
func (p *Plan) addUsersOf(sets []leftovers.Set) (jobs []*Job, err error) {
	users, err := leftovers.Users(p.request.Pkg, sets, p.inventory.Packages)
	for _, user := range users {
		port, isPort := p.inventory.PortOf(user.Name)
		if !isPort {
			continue
		}
		job := p.outdated[port.Origin]
		if job == nil {
			job = &Job{Installed: port, Change: affected.Change{Origin: port.Origin}}
			p.outdated[port.Origin] = job
		}
		text := fmt.Sprintf("it needs %s, which %s no longer has", user.Library, user.Successor)
		job.Effects = append(job.Effects, affected.Effect{Text: text})
		job.forcedBy = append(job.forcedBy, user.Successor)
		if !slices.Contains(jobs, job) {
			jobs = append(jobs, job)
		}
	}
	return jobs, err
}

// followLibraries brings the pending jobs up to date after a package has left libraries behind.
func (r *run) followLibraries(sets []leftovers.Set) (err error) {
	if !slices.ContainsFunc(sets, func(set leftovers.Set) bool { return set.Provided != nil }) {
		return nil
	}
	if r.inventory, err = installed.List(r.request.Pkg, r.request.Tree.Dir); err != nil {
		return err
	}
	if r.dependencies, err = r.request.Pkg.Dependencies(); err != nil {
		return err
	}
	if err := r.dropJobsWhoseLibraryIsBack(); err != nil {
		return err
	}
	users, err := r.addUsersOf(sets)
	if err != nil {
		return err
	}
	failed := jobsOf(r.Failed)
	dealtWith := slices.Concat(r.pending, failed, jobsOf(r.Report.PassedOver))
	users = slices.DeleteFunc(users, func(job *Job) bool { return slices.Contains(dealtWith, job) })
	if len(users) == 0 {
		return nil
	}

	r.describe(users)
	admitted, passedOver := r.admit(users)
	r.Report.PassedOver = append(r.Report.PassedOver, passedOver...)
	// The graph must still know the failed jobs, to tell what depends on them.
	sorted := r.sorted(slices.Concat(r.pending, admitted, failed))
	r.pending = slices.DeleteFunc(sorted, func(job *Job) bool { return slices.Contains(failed, job) })
	for _, job := range admitted {
		r.watcher.Added(job)
	}
	return nil
}

// dropJobsWhoseLibraryIsBack is for an edit that was taken back before all users of the library were rebuilt.
func (r *run) dropJobsWhoseLibraryIsBack() error {
	sets, err := r.leftovers.Read()
	if err != nil {
		return err
	}
	users, err := leftovers.Users(r.request.Pkg, sets, r.inventory.Packages)
	if err != nil {
		return err
	}
	var pending []*Job
	for _, job := range r.pending {
		_, hasOtherSettings := r.review.Outdated[job.Installed.Origin]
		isUser := slices.ContainsFunc(users, func(user leftovers.User) bool { return job.Installed.Has(user.Name) })
		if hasOtherSettings || isUser {
			pending = append(pending, job)
			continue
		}
		delete(r.outdated, job.Installed.Origin)
		r.Report.PassedOver = append(r.Report.PassedOver, Outcome{Job: job, Why: "its library is back"})
	}
	r.pending = pending
	return nil
}
