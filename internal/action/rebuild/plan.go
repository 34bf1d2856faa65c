// Package rebuild replaces the installed packages that no longer match the settings.
//
// The framework builds and pkg installs; this package chooses, orders and checks.
// After any failure or interrupt each installed program still runs, and a
// second run finds what is left to do.
package rebuild

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/leftovers"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// A Request says what to rebuild.
type Request struct {
	installed.Query
	Pkg pkg.Tool
	// Origins limits the work to those ports and what they force, unless it is nil.
	Origins []string
}

// A Plan is the work that a request takes. The caller must close it.
type Plan struct {
	// Jobs come after those that they depend on.
	Jobs []*Job
	// PassedOver are the jobs that must not be done.
	PassedOver []Outcome
	// Notes name the packages that have no port.
	Notes []string

	request   Request
	inventory installed.Inventory
	review    *installed.Review
	asker     *portmake.Asker
	leftovers leftovers.List
	// outdated has a job for each port that needs one, by its installed origin, even if it is not to be done now.
	outdated     map[string]*Job
	dependencies pkg.Lists
	graph        *affected.Graph
	// described has what make says of the ports that are no jobs, by their origins with flavors.
	described  map[string]description
	describing sync.Mutex
}

// NewPlan asks pkg and the ports. It changes nothing.
func NewPlan(request Request) (*Plan, error) {
	p := &Plan{
		request:   request,
		leftovers: leftovers.Beside(request.Tree.Cache),
		outdated:  map[string]*Job{},
		described: map[string]description{},
	}
	config, err := request.Present.Nodes()
	if err != nil {
		return nil, err
	}
	if p.inventory, err = installed.List(request.Pkg, request.Tree.Tree); err != nil {
		return nil, err
	}
	if p.asker, err = request.Tree.Under(config, ""); err != nil {
		return nil, err
	}
	if err := p.fill(); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// IsLimited reports whether the request names its ports.
func (p *Plan) IsLimited() bool { return p.request.Origins != nil }

// Close removes the plan's temporary files.
func (p *Plan) Close() { p.asker.Close() }

func (p *Plan) fill() (err error) {
	if err := p.checkNamedOrigins(); err != nil {
		return err
	}
	if p.review, err = p.inventory.Review(p.request.Query, p.asker); err != nil {
		return err
	}
	for _, port := range p.inventory.Ports {
		if change, isOutdated := p.review.Outdated[port.Origin]; isOutdated {
			p.outdated[port.Origin] = &Job{Installed: port, Change: change}
		}
	}
	if p.dependencies, err = p.request.Pkg.Dependencies(); err != nil {
		return err
	}
	if _, err := p.addUsersOfLostLibraries(); err != nil {
		return err
	}
	if !p.IsLimited() {
		p.Notes = p.inventory.Notes
	}
	if len(p.outdated) == 0 {
		return nil
	}

	all := p.allJobs()
	p.describe(all)
	admitted, passedOver := p.admit(p.chosen(all))
	p.PassedOver = passedOver
	p.Jobs = p.unblocked(admitted)
	return nil
}

func (p *Plan) checkNamedOrigins() (failures error) {
	for _, origin := range p.request.Origins {
		if p.inventory.Matching([]string{origin}) == nil {
			failures = errors.Join(failures, fmt.Errorf("no package of %s is installed, so there is none to rebuild", origin))
		}
	}
	return failures
}

func (p *Plan) allJobs() (jobs []*Job) {
	for _, port := range p.inventory.Ports {
		if job := p.outdated[port.Origin]; job != nil {
			jobs = append(jobs, job)
		}
	}
	return jobs
}

// describe has make say what each job will build.
func (p *Plan) describe(jobs []*Job) {
	parallel.Map(jobs, p.request.Progress, func(job *Job) *Job {
		job.describe(p.asker, p.request.Tree.Dir)
		return job
	})
}

func (p *Plan) isNamed(job *Job) bool {
	return slices.ContainsFunc(p.request.Origins, func(origin string) bool {
		return job.Installed.IsNamedBy(origin) || origin == job.Origin
	})
}

// chosen returns the jobs of the named origins, and those that they force.
func (p *Plan) chosen(all []*Job) []*Job {
	if !p.IsLimited() {
		return all
	}
	named := p.inventory.Matching(p.request.Origins)
	isChosen := map[*Job]bool{}
	var pending []*Job
	for _, job := range all {
		if p.isNamed(job) || slices.ContainsFunc(named, job.isForcedBy) {
			isChosen[job] = true
			pending = append(pending, job)
		}
	}
	for ; len(pending) > 0; pending = pending[1:] {
		for _, job := range all {
			if !isChosen[job] && p.goTogether(pending[0], job) {
				isChosen[job] = true
				pending = append(pending, job)
			}
		}
	}
	return slices.DeleteFunc(all, func(job *Job) bool { return !isChosen[job] })
}

// goTogether reports whether one of two jobs renames a package that the other depends on.
// Neither py39-six nor its dependents can move to another Python alone.
func (p *Plan) goTogether(a, b *Job) bool {
	follows := func(dependent, renamed *Job) bool {
		name := renamed.Installed.Packages[0].Name
		needsIt := func(d portmake.Dependency) bool { return d.Origin == renamed.Origin }
		return renamed.renames() && (slices.ContainsFunc(dependent.needs, needsIt) ||
			slices.Contains(p.dependencies[dependent.Installed.Packages[0].Name], name))
	}
	return follows(a, b) || follows(b, a)
}

// admit sets aside the jobs that must not be done.
func (p *Plan) admit(jobs []*Job) (admitted []*Job, passedOver []Outcome) {
	for _, job := range jobs {
		if reason := p.objectionTo(job, admitted); reason != "" {
			passedOver = append(passedOver, Outcome{Job: job, Why: reason})
		} else {
			admitted = append(admitted, job)
		}
	}
	return admitted, passedOver
}

func (p *Plan) objectionTo(job *Job, admitted []*Job) string {
	old := job.Installed.Packages[0]
	for _, each := range job.Installed.Packages {
		if each.Locked {
			return fmt.Sprintf("%s is locked; see pkg unlock", each.Name)
		}
	}
	if job.err != nil {
		return "" // It is to fail in its turn.
	}
	if job.flavor != "" && !slices.Contains(job.flavors, job.flavor) {
		return "the port does not offer the flavor " + job.flavor + " under your settings; install one that it does"
	}
	if job.renames() {
		_, isInstalled := p.inventory.PortOf(job.Name)
		isPlanned := slices.ContainsFunc(admitted, func(other *Job) bool { return other.Name == job.Name })
		if isInstalled || isPlanned {
			return fmt.Sprintf("%s gives way to %s, which is there already; pkg delete removes the old one", old.Name, job.Name)
		}
	}
	// The versions of two names, such as php81 and php80, say nothing about the tree.
	if !job.renames() && !p.isNamed(job) {
		if isOlder, _ := p.request.Pkg.IsOlder(job.Version, old.Version); isOlder {
			const text = "the tree has %s, which is older than the installed %s; update the tree, or run rebuild %s"
			return fmt.Sprintf(text, job.Version, old.Version, ports.WithoutFlavor(job.Origin))
		}
	}
	return ""
}
