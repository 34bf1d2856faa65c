package rebuild

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/host/leftovers"
	"buildflagsd/internal/host/pkg"
)

// A libraryUser is a package that is linked with a library which its provider no longer has.
type libraryUser struct{ name, library, provider string }

// usersOfLostLibraries finds them among the installed packages.
// One that is newer than the loss is none, since building it again would not help.
func (p *Plan) usersOfLostLibraries() (users []libraryUser, err error) {
	sets, err := p.leftovers.Read()
	if err != nil {
		return nil, err
	}
	libraries, err := p.request.Pkg.Libraries()
	if err != nil {
		return nil, err
	}
	for _, user := range p.inventory.Packages {
		for _, library := range libraries.Unprovided[user.Name] {
			hadIt := func(set leftovers.Set) bool { return user.Time <= set.Time && slices.Contains(set.Provided, library) }
			if i := slices.IndexFunc(sets, hadIt); i >= 0 {
				users = append(users, libraryUser{user.Name, library, sets[i].Successor})
			} else if provider := p.dependencyWithAnother(library, user, libraries.Provided); provider != "" {
				users = append(users, libraryUser{user.Name, library, provider})
			}
		}
	}
	return users, nil
}

// dependencyWithAnother is for a library that was replaced by hand, and so has left nothing behind.
// It finds the dependency that has libfoo.so.2 for a package that needs libfoo.so.1.
func (p *Plan) dependencyWithAnother(library string, user pkg.Package, provided pkg.Lists) string {
	stem, _, hasVersion := strings.Cut(library, ".so.")
	isSibling := func(other string) bool { return strings.HasPrefix(other, stem+".so.") }
	if !hasVersion || hasLibrary(library) {
		return ""
	}
	for _, dependency := range p.inventory.Packages {
		isNewer := dependency.Time >= user.Time && slices.Contains(p.dependencies[user.Name], dependency.Name)
		if isNewer && slices.ContainsFunc(provided[dependency.Name], isSibling) {
			return dependency.Name
		}
	}
	return ""
}

// addUsersOfLostLibraries gives each of them a job, and returns those jobs.
func (p *Plan) addUsersOfLostLibraries() (jobs []*Job, err error) {
	users, err := p.usersOfLostLibraries()
	for _, user := range users {
		port, isPort := p.inventory.PortOf(user.name)
		if !isPort {
			continue
		}
		job := p.outdated[port.Origin]
		if job == nil {
			job = &Job{Installed: port, Change: affected.Change{Origin: port.Origin}}
			p.outdated[port.Origin] = job
		}
		effect := affected.Effect{Text: fmt.Sprintf("it needs %s, which %s no longer has", user.library, user.provider)}
		if !slices.Contains(job.Effects, effect) {
			job.Effects = append(job.Effects, effect)
			job.forcedBy = append(job.forcedBy, user.provider)
		}
		if !slices.Contains(jobs, job) {
			jobs = append(jobs, job)
		}
	}
	return jobs, err
}

// followLibraries brings the pending jobs up to date after a job has left libraries behind.
func (r *run) followLibraries(sets []leftovers.Set) (err error) {
	if !slices.ContainsFunc(sets, func(set leftovers.Set) bool { return set.Provided != nil }) {
		return nil
	}
	if r.inventory, err = installed.List(r.request.Pkg, r.request.Tree.Tree); err != nil {
		return err
	}
	if r.dependencies, err = r.request.Pkg.Dependencies(); err != nil {
		return err
	}
	users, err := r.addUsersOfLostLibraries()
	if err != nil {
		return err
	}
	r.dropJobsWhoseLibraryIsBack(users)

	failed := jobsOf(r.Failed)
	dealtWith := slices.Concat(r.pending, failed, jobsOf(r.Report.PassedOver))
	users = slices.DeleteFunc(users, func(job *Job) bool {
		isForced := slices.ContainsFunc(sets, func(set leftovers.Set) bool { return slices.Contains(job.forcedBy, set.Successor) })
		return !isForced || slices.Contains(dealtWith, job)
	})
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
func (r *run) dropJobsWhoseLibraryIsBack(users []*Job) {
	var pending []*Job
	for _, job := range r.pending {
		if _, hasOtherSettings := r.review.Outdated[job.Installed.Origin]; hasOtherSettings || slices.Contains(users, job) {
			pending = append(pending, job)
			continue
		}
		delete(r.outdated, job.Installed.Origin)
		r.Report.PassedOver = append(r.Report.PassedOver, Outcome{Job: job, Why: "its library is back"})
	}
	r.pending = pending
}
