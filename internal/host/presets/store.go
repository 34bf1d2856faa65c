package presets

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/beside"
	"buildflagsd/internal/base/filelock"
	"buildflagsd/internal/host/freshness"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// Config says where the presets of a tree are kept.
type Config struct {
	Tree, Cache string
	// RunDir is emptied at each boot, which thus ends the kernel's answers.
	RunDir   string
	Patience time.Duration
}

// A Store is the one writer of a cache's presets.
type Store struct {
	Config
	lock   *filelock.Lock
	marker string   // The file in RunDir without which make does not take the present set.
	files  []string // The inputs of the last probe, which the next is likely to have too.
}

// A Publication is the result of one refresh.
type Publication struct {
	Taken, Notes []string // The labels of the groups, and why others are missing.
	// Inputs are the files whose change calls for another refresh, as they were.
	Inputs []Input
	// Retry is set if another refresh may do better though nothing changes.
	Retry bool
}

// Open returns filelock.ErrHeld if another process keeps these presets.
func Open(ctx context.Context, config Config, wait time.Duration) (*Store, error) {
	lock, err := filelock.Acquire(ctx, config.Cache+beside.PresetsLock, 0o600, wait)
	return &Store{Config: config, lock: lock, files: []string{realmake.Conf()}}, err
}

// Close leaves the presets to make's own tests.
func (s *Store) Close() {
	if s.marker != "" {
		os.Remove(s.marker + watchedSuffix)
	}
	if PublishedBeside(s.Cache).Pending != "" {
		Withdraw(s.Cache)
	}
	s.lock.Release()
}

// Once refreshes the presets, or withdraws them if there is no tree, unless a
// daemon keeps them. It returns the notes that are new.
func Once(ctx context.Context, config Config) ([]string, error) {
	known := PublishedBeside(config.Cache)
	if config.Tree == "" && !known.Exists {
		return nil, nil
	}
	store, err := Open(ctx, config, 0)
	if errors.Is(err, filelock.ErrHeld) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer store.Close()
	if config.Tree == "" {
		Withdraw(config.Cache)
		return nil, nil
	}
	publication, err := store.Refresh(ctx, false)
	return slices.DeleteFunc(publication.Notes, func(note string) bool { return slices.Contains(known.Notes, note) }), err
}

// Suspend withdraws the presets, and leaves word of why new ones are on their way.
func (s *Store) Suspend(reason string) {
	Withdraw(s.Cache)
	note := pendingPrefix + strings.ReplaceAll(reason, "\n", " ") + commentEnd
	atomicfile.Write(s.Cache+beside.Presets, []byte(header+note)) // If this fails, only status misses it.
}

// Compilers returns those that the config or make.conf names.
func (s *Store) Compilers() []Compiler {
	config, _ := os.ReadFile(s.Cache)
	conf, _ := os.ReadFile(realmake.Conf())
	return NamedIn(string(conf) + "\n" + string(config))
}

// Refresh probes and publishes. With watched, the caller promises to withdraw the presets when an input changes.
func (s *Store) Refresh(ctx context.Context, watched bool) (Publication, error) {
	for range 3 {
		before := inputsAt(s.files...)
		waitIfYoung(ctx, before)
		start := time.Now()
		set := Probe(ctx, Request{Tree: s.Tree, Compilers: s.Compilers(), Patience: s.Patience})
		if ctx.Err() != nil {
			return Publication{}, ctx.Err()
		}
		s.files = set.files()
		inputs := inputsAt(s.files...)
		if !slices.ContainsFunc(inputs, func(in Input) bool { return in.mayHaveRaced(start, before) }) {
			return s.publish(set, inputs, watched)
		}
	}
	return s.fail(errors.New("the files behind the presets keep changing"))
}

// waitIfYoung lets the second pass in which an input was written, since another edit in it would leave the same mtime.
func waitIfYoung(ctx context.Context, inputs []Input) {
	now := time.Now()
	if !slices.ContainsFunc(inputs, func(in Input) bool { return in.isYoung(now) }) {
		return
	}
	nextSecond := now.Truncate(time.Second).Add(time.Second + 2*freshness.ClockTick)
	select {
	case <-ctx.Done():
	case <-time.After(time.Until(nextSecond)):
	}
}

// fail leaves the reason for status, if it can.
func (s *Store) fail(err error) (Publication, error) {
	Withdraw(s.Cache)
	var none Set
	none.leaveOut("all", err)
	none.write(s.Cache+beside.Presets, "")
	return Publication{Retry: true}, err
}

// terms returns make's tests that the inputs are as they were.
func (s *Set) terms(beside string, inputs []Input) *freshness.Terms {
	terms := &freshness.Terms{Beside: beside}
	for _, in := range inputs {
		terms.RequireSame(in.Stat)
		// Make's tests follow links, and could find another file of the same time.
		isCompiler := slices.ContainsFunc(s.groups, func(g *group) bool { return g.compiler != nil && g.compiler.path == in.Path })
		if isCompiler || source.Physical(in.Path) != in.Path {
			terms.Require(freshness.LeadsTo(in.Path))
		}
	}
	return terms
}

func (s *Store) publish(set *Set, inputs []Input, watched bool) (Publication, error) {
	entry := s.Cache + beside.Presets
	terms := set.terms(entry, inputs)
	// Each set has its own marker, so that the next boot's cannot revive this one.
	prefix := fmt.Sprintf("presets-%08x-", crc32.ChecksumIEEE([]byte(s.Cache)))
	marker := filepath.Join(s.RunDir, prefix+rand.Text())
	if err := leaveMarkers(marker, watched); err != nil {
		set.groups = nil
		set.failed = true
		set.leaveOut("all", fmt.Errorf("%w; run as root, or name another run_dir", err))
	}
	publication := Publication{Notes: set.Notes, Retry: set.failed}
	for _, g := range set.groups {
		publication.Taken = append(publication.Taken, g.label)
	}
	stampsErr := terms.WriteStamps()
	writeErr := set.write(entry, set.freshText(terms, marker))
	if err := errors.Join(stampsErr, writeErr); err != nil {
		return s.fail(err)
	}
	s.marker = marker
	publication.Inputs = append(inputs, ownInputsAt(marker, entry, answersFile(entry), hookFile(entry))...)
	terms.RemoveOtherStamps()
	atomicfile.RemoveBeside(marker, func(name string) bool {
		return strings.HasPrefix(name, prefix) && !strings.HasPrefix(name, filepath.Base(marker))
	})
	return publication, nil
}

func leaveMarkers(marker string, watched bool) error {
	err := errors.Join(atomicfile.MkdirAll(filepath.Dir(marker)), os.WriteFile(marker, nil, 0o644))
	if err == nil && watched {
		err = os.WriteFile(marker+watchedSuffix, nil, 0o644)
	}
	return err
}
