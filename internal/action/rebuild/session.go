// Package rebuild carries a plan out: it gets each package, and has pkg put it in place of the installed one.
//
// The framework builds and pkg installs; this package only orders and checks. One mechanism keeps the machine whole:
// save the old package, write down the intent, and have pkg upgrade from a repository of ours (replace.go).
// A failure, an interrupt, the run after a kill, and an undo all put saved packages back (back.go).
package rebuild

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/advice/plan"
	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/beside"
	"buildflagsd/internal/base/filelock"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/record"
)

// A Session is the facts with our repository. The caller must close it.
type Session struct {
	*plan.Gatherer
	repository *repository
	lock       *filelock.Lock // It is nil if the session only looks.
}

// Open reads the repository and the facts, and changes nothing.
func Open(g *plan.Gatherer) (*Session, error) { return open(g, nil) }

// OpenToChange is Open for the one session that may change packages.
func OpenToChange(g *plan.Gatherer) (*Session, error) {
	if err := atomicfile.MkdirAll(filepath.Dir(g.Tree.Cache)); err != nil {
		return nil, err
	}
	lock, err := filelock.Acquire(context.Background(), g.Tree.Cache+beside.RebuildLock, 0o600, 0)
	if errors.Is(err, filelock.ErrHeld) {
		return nil, errors.New("another buildflagsd rebuild is running, or the make of one that was killed; wait for it to end")
	} else if err != nil {
		return nil, err
	}
	// What we start holds the lock too, and so outlasts a kill of ours.
	g.Pkg.Inherited, g.MayUpdate = lock.File(), true
	return open(g, lock)
}

func open(g *plan.Gatherer, lock *filelock.Lock) (s *Session, err error) {
	s = &Session{Gatherer: g, lock: lock}
	g.Progress = plan.NewProgress()
	if s.repository, err = openRepository(g.Tree.Cache + beside.Repository); err == nil {
		err = s.load()
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Session) load() error {
	if err := s.Load(); err != nil {
		return err
	}
	s.Kept = s.repository.builds()
	leftovers, err := readLeftovers(s.Tree.Cache)
	s.Stranded = leftovers.users(s.Packages)
	return err
}

// Close ends the session.
func (s *Session) Close() {
	s.Gatherer.Close()
	if s.lock != nil {
		s.lock.Unlock()
	}
}

// openLog keeps the log of each port since its last build. Only root may read it, since it shows the settings.
func (s *Session) openLog(origin string, isNew bool) (*os.File, error) {
	dir := s.Tree.Cache + beside.Logs
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	path := filepath.Join(dir, strings.ReplaceAll(origin, "/", "_")+".log")
	if isNew {
		os.Remove(path)
	}
	return os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o600)
}

// Remember writes what a plan has found into the record, so that the next need not work it out again.
// Checked has the lines of the config that need no further check.
func (s *Session) Remember(p plan.Plan, checked []string) error {
	isCurrent := map[string]bool{}
	for _, origin := range p.Current {
		isCurrent[origin] = true
	}
	var current []pkg.Package
	for _, port := range s.Ports {
		if isCurrent[port.Origin] {
			current = append(current, port.Packages...)
		}
	}
	return s.Record().Update(func(r *record.Record) {
		r.Vouch(current, r.Store(s.Present))
		r.Accept(p.Current, s.Present)
		r.Repositories, r.Tools, r.Checked = s.Repositories, union(r.Tools, p.Tools), checked
	})
}

func union(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// tidy removes what nothing needs any more: from pkg's backups, from our repository, and from the record.
func (s *Session) tidy() error {
	if len(s.repository.Unfinished) > 0 {
		return nil
	}
	return errors.Join(s.dropBackups(), s.repository.prune(s.Packages), s.Record().Update(func(r *record.Record) {
		r.Kept = s.repository.settings()
		r.Prune(s.Packages)
	}))
}
