package rebuild

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/filelock"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/leftovers"
)

// An Outcome is what became of a job.
type Outcome struct {
	*Job
	// Why says what failed, or why the job was passed over. It is "" after success.
	Why string
	// Log is the path of the build's log, if it has one.
	Log  string
	Took time.Duration
}

// A Report has the outcome of each job.
type Report struct {
	Built, Failed, PassedOver []Outcome
	// Kept are the old files that stay, since something still needs them.
	Kept []leftovers.Set
}

// A Watcher hears of a run as it goes.
type Watcher interface {
	Started(job *Job, number, total int)
	Finished(Outcome)
	// Added is for a job that a change of soname has brought about.
	Added(*Job)
}

// Lock refuses a second rebuild at the same time.
func Lock(cachePath string) (*filelock.Lock, error) {
	if err := atomicfile.MkdirAll(filepath.Dir(cachePath)); err != nil {
		return nil, err
	}
	lock, err := filelock.Acquire(context.Background(), cachePath+".rebuild.lock", 0o600, 0)
	if errors.Is(err, filelock.ErrHeld) {
		return nil, errors.New("another buildflagsd rebuild is running; wait for it to end")
	}
	return lock, err
}

type run struct {
	*Plan
	Report
	watcher Watcher
	// gather reads the settings again, since the user may edit them during a long run.
	gather  func() (buildsettings.Settings, error)
	pending []*Job
}

// Run does the jobs one at a time. The caller holds the Lock.
// Its error is for what ends the whole run; a failed build does not.
func (p *Plan) Run(gather func() (buildsettings.Settings, error), watcher Watcher) (Report, error) {
	r := run{Plan: p, Report: Report{PassedOver: p.PassedOver}, watcher: watcher, gather: gather, pending: p.Jobs}
	if err := p.review.Remember(); err != nil {
		return Report{}, err
	}
	for len(r.pending) > 0 {
		job := r.pending[0]
		r.pending = r.pending[1:]
		if err := r.do(job); err != nil {
			return r.Report, err
		}
	}
	err := r.sweep()
	return r.Report, err
}

func (r *run) do(job *Job) error {
	for _, failed := range r.Failed {
		if r.dependsOn(job, failed.Job) {
			r.Report.PassedOver = append(r.Report.PassedOver, Outcome{Job: job, Why: "it depends on " + failed.Origin + ", which failed"})
			return nil
		}
	}
	settings, err := r.gather()
	if err != nil {
		return err
	}
	number := len(r.Built) + len(r.Failed) + 1
	r.watcher.Started(job, number, number+len(r.pending))
	started := time.Now()
	outcome := Outcome{Job: job}
	sets, err := r.buildAndReplace(&outcome, settings)
	outcome.Took = time.Since(started)
	if err != nil {
		outcome.Why = err.Error()
		r.Failed = append(r.Failed, outcome)
	} else {
		r.Built = append(r.Built, outcome)
	}
	r.watcher.Finished(outcome)
	if sets == nil {
		return nil
	}
	return errors.Join(r.followLibraries(sets), r.sweep())
}

// buildAndReplace returns what the old packages have left behind.
func (r *run) buildAndReplace(outcome *Outcome, settings buildsettings.Settings) ([]leftovers.Set, error) {
	job := outcome.Job
	if job.err != nil {
		return nil, job.err
	}
	log, err := r.openLog(job)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	outcome.Log = log.Name()

	b := builder{tree: r.request.Tree, job: job, log: log}
	files, err := b.build()
	if err != nil {
		return nil, err // The work directory stays, for a look at it.
	}
	replacements, err := r.match(job, files)
	if err != nil {
		outcome.Log = "" // It tells of a build that went well.
		return nil, err
	}
	sets, err := r.install(job, replacements, settings, log)
	if err != nil {
		return sets, err
	}
	b.clean() // The package is in place, whether or not this works.
	return sets, nil
}

// openLog keeps the last log of each port. Only root may read it, since it shows the settings.
func (r *run) openLog(job *Job) (*os.File, error) {
	dir := r.request.Tree.Cache + ".logs"
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	path := filepath.Join(dir, strings.ReplaceAll(job.Origin, "/", "_")+".log")
	os.Remove(path)
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL|os.O_APPEND, 0o600)
}

func jobsOf(outcomes []Outcome) (jobs []*Job) {
	for _, outcome := range outcomes {
		jobs = append(jobs, outcome.Job)
	}
	return jobs
}

func (r *run) sweep() (err error) {
	var outdated []string
	for _, job := range r.outdated {
		for _, p := range job.Installed.Packages {
			outdated = append(outdated, p.Name)
		}
	}
	if r.Kept, err = r.leftovers.Sweep(r.request.Pkg, outdated); err != nil {
		return fmt.Errorf("the files of an old package stay: %w", err)
	}
	return nil
}
