package rebuild

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"buildflagsd/internal/advice/plan"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/record"
	"buildflagsd/internal/host/source"
)

// These two end a step without being its fault.
type (
	// unfit is for a kept or fetched package that lacks a library. Another source is tried.
	unfit struct{ error }
	// overtaken is for a package that somebody else has changed since the plan.
	overtaken struct{ error }
)

// mostTries ends a circle of packages that each must follow another.
const mostTries = 4

// carryOut gets a step's package and installs it. It returns the dependents that must follow.
func (r *run) carryOut(outcome *Outcome) (dependents, error) {
	step := outcome.Step
	if r.tries[step.Origin]++; r.tries[step.Origin] > mostTries {
		return dependents{}, errors.New("it would have to be replaced again and again")
	}
	log, err := r.openLog(step.Origin, step.Action == plan.Compile)
	if err != nil {
		return dependents{}, err
	}
	defer log.Close()

	b := step.Build
	switch step.Action {
	case plan.Fetch:
		b = r.fetched[b.ID()]
	case plan.Compile:
		if b, err = r.compile(step, log); err != nil {
			outcome.Log = log.Name()
			return dependents{}, err
		}
	}
	if !r.isUndo {
		if b, err = partsWanted(step, b); err != nil {
			return dependents{}, err
		}
	}
	old, err := r.askAgain(step, b)
	if err != nil {
		return dependents{}, err
	}
	before, err := r.lookAtDependents(old, b)
	if err != nil {
		return dependents{}, err
	}

	offset, _ := log.Seek(0, io.SeekEnd)
	if err := r.replace(old, b, log); err != nil {
		if end, _ := log.Seek(0, io.SeekEnd); end > offset {
			outcome.Log = log.Name()
		}
		return dependents{}, err
	}
	outcome.Messages = messagesSince(log, offset)
	followers, err := r.whoMustFollow(before, b)
	outcome.MayHoldCopies = followers.mayHoldCopies
	return followers, err
}

// askAgain returns the packages to replace as pkg has them now, since hours may have passed.
func (r *run) askAgain(step plan.Step, b plan.Build) (old []pkg.Package, err error) {
	if err := errors.Join(r.ctx.Err(), r.Refresh()); err != nil {
		return nil, err
	}
	installed := pkg.SetOf(r.Packages)
	for _, was := range step.Replaces {
		if p := installed[was.Name]; p.Locked {
			return nil, overtaken{fmt.Errorf("%s has been locked since the plan", p.Name)}
		} else if p.Install != was.Install {
			return nil, overtaken{fmt.Errorf("%s has been replaced or removed since the plan; run rebuild again", was.Name)}
		}
		old = append(old, installed[was.Name])
	}
	for _, p := range b.Packages {
		if installed[p.Name].Name != "" && !slices.Contains(pkg.Names(old), p.Name) {
			return nil, overtaken{fmt.Errorf("%s has been installed since the plan; run rebuild again", p.Name)}
		}
	}
	if r.isUndo {
		return old, nil // Its libraries may come back after it.
	}
	if step.Action == plan.Compile {
		// A port may well need a library that no package has. Only one that has gone during the build is a fault.
		for name, was := range b.Against {
			if plan.IdentityOf(installed[name]) != was && !slices.Contains(pkg.Names(b.Contents()), name) {
				return nil, overtaken{fmt.Errorf("its dependency %s has been replaced during the build; run rebuild again", name)}
			}
		}
		return old, nil
	}
	soname, err := r.MissingLibrary(b.Contents())
	if err == nil && soname != "" {
		err = unfit{fmt.Errorf("that package needs %s, which is not there", soname)}
	}
	return old, err
}

// partsWanted leaves out the subpackages that the user has done without. A missing port comes whole, as with make install.
func partsWanted(step plan.Step, b plan.Build) (plan.Build, error) {
	if step.Was == "" {
		return b, nil
	}
	var names []string
	for _, old := range step.Replaces {
		p, isThere := counterpart(old, b.Contents())
		if !isThere {
			return b, fmt.Errorf("the port no longer makes %s; remove that with pkg delete", old.Name)
		}
		names = append(names, p.Name)
	}
	for _, p := range b.Packages {
		if slices.Contains(step.Subpackages, p.Subpackage) {
			names = append(names, p.Name)
		}
	}
	isWanted := pkg.SetOf(b.Contents()).Closure(names...)
	b.Packages = slices.DeleteFunc(slices.Clone(b.Packages), func(file plan.File) bool { return !isWanted[file.Name] })
	return b, nil
}

// fetchAll gets all that is to be fetched before anything more is compiled, so that a repository which is down costs no hours.
func (r *run) fetchAll() error {
	var offers []plan.Build
	for _, step := range r.steps {
		if step.Action == plan.Fetch && r.fetched[step.Build.ID()].Origin == "" {
			offers = append(offers, step.Build)
		}
	}
	if offers != nil {
		r.watcher.Fetching(len(offers))
	}
	for _, offer := range offers {
		b := offer
		b.Packages = nil
		for _, wanted := range offer.Packages {
			if r.ctx.Err() != nil {
				return nil
			}
			file, err := r.fetch(wanted.Package)
			if err != nil {
				return fmt.Errorf("%s cannot be fetched; mend that, or have rebuild -compile do without: %w", wanted.Name, err)
			}
			b.Packages = append(b.Packages, file)
		}
		r.fetched[offer.ID()] = b
	}
	return nil
}

// fetch leaves the file out of the index, and so it goes at the end of the run.
func (r *run) fetch(offer pkg.Package) (plan.File, error) {
	dir, err := r.repository.scratch()
	if err != nil {
		return plan.File{}, err
	}
	path, err := r.Pkg.Fetch(r.ctx, offer, dir)
	if err != nil {
		return plan.File{}, err
	}
	return r.repository.take(path, offer)
}

// compile has the framework make a port's packages, and keeps them in our repository.
func (r *run) compile(step plan.Step, log *os.File) (plan.Build, error) {
	if err := r.Refresh(); err != nil {
		return plan.Build{}, err
	}
	installed := pkg.SetOf(r.Packages)
	builder := builder{ctx: r.ctx, tree: r.Tree, log: log, lock: r.lock.File()}
	paths, err := builder.build(step)
	if err != nil {
		if r.ctx.Err() != nil {
			builder.clean(step.Port)
		} else if source.StatOf(step.Port.WorkDir).Exists() {
			err = fmt.Errorf("%w, and has left %s", err, step.Port.WorkDir)
		}
		return plan.Build{}, err
	}
	b := plan.Build{Origin: step.Origin}
	for _, path := range paths {
		p, err := r.Pkg.ReadFile(path)
		if err == nil && (p.Note == "" || p.Note == pkg.UnknownNote) {
			err = r.supplyNote(&p)
		}
		if err != nil {
			return b, err
		}
		file, err := r.repository.take(path, p)
		if err != nil {
			return b, err
		}
		b.Packages = append(b.Packages, file)
	}
	slices.SortFunc(b.Packages, func(a, b plan.File) int { return len(a.Subpackage) - len(b.Subpackage) })
	b.Settings, b.Against = b.Packages[0].Note, plan.Against(b.Contents(), installed)
	builder.clean(step.Port) // The packages are safe, whether or not this works.
	return b, r.repository.add(keptBuild{Build: b})
}

// supplyNote is for a build that left none, as under the buildflags.mk of an earlier release. The install adds it.
func (r *run) supplyNote(p *pkg.Package) error {
	return r.Record().Update(func(known *record.Record) {
		p.Note = known.Store(r.Present)
		p.Annotations[pkg.NoteTag] = p.Note
	})
}
