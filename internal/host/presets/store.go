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
	"buildflagsd/internal/base/filelock"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/freshness"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// Suffix names the presets after the cache, where buildflags.mk looks for them.
const Suffix = "-presets"

const (
	header        = "# buildflagsd format 1: answers to the ports framework's probes.\n"
	notePrefix    = "# left out: "
	watchedSuffix = ".watched"
)

// The lease is the cache's. It counts only while its daemon watches these files too.
const freshTemplate = `.if defined(.BFD.now) && !defined(.BFD.by) && exists(%s)
.BFD.same=yes
.elif ${.BFD.check} == "mtime"
.if %s
.BFD.same=yes
.endif
.else
.BFD.same!=%s
.endif
`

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
	marker string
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
	lock, err := filelock.Acquire(ctx, config.Cache+Suffix+".lock", 0o600, wait)
	return &Store{Config: config, lock: lock, files: []string{realmake.Conf()}}, err
}

// Close leaves the presets to make's own tests.
func (s *Store) Close() {
	if s.marker != "" {
		os.Remove(s.marker + watchedSuffix)
	}
	s.lock.Release()
}

// Once refreshes the presets, or withdraws them if there is no tree, unless a
// daemon keeps them. It returns the notes that are new.
func Once(ctx context.Context, config Config) ([]string, error) {
	known, published := Notes(config.Cache)
	if config.Tree == "" && !published {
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
	return slices.DeleteFunc(publication.Notes, func(note string) bool { return slices.Contains(known, note) }), err
}

// Withdraw removes a cache's presets, so that the framework probes as it always did.
func Withdraw(cachePath string) {
	os.Remove(answersFile(cachePath + Suffix))
	os.Remove(cachePath + Suffix)
}

// Lend has a make that reads another cache take this one's presets, after the usual tests.
func Lend(cachePath, otherCache string) error {
	text := `.sinclude "` + maketext.IncludePath(cachePath+Suffix) + "\"\n"
	if _, running := filelock.Holder(cachePath + ".daemon"); running {
		text = ".BFD.now=0\n" + text // As the daemon's lease would, which that make does not read.
	}
	return os.WriteFile(otherCache+Suffix, []byte(text), 0o600)
}

// Notes returns why the published presets lack some answers, and whether there are any presets.
func Notes(cachePath string) (notes []string, published bool) {
	text, err := os.ReadFile(cachePath + Suffix)
	for line := range strings.Lines(string(text)) {
		if note, isNote := strings.CutPrefix(line, notePrefix); isNote {
			notes = append(notes, strings.TrimSuffix(note, " #\n"))
		}
	}
	return notes, err == nil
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
		before, now := inputsAt(false, s.files...), time.Now()
		if slices.ContainsFunc(before, func(in Input) bool { return in.isYoung(now) }) {
			select {
			case <-ctx.Done():
			case <-time.After(time.Until(now.Truncate(time.Second).Add(time.Second + 2*freshness.ClockTick))):
			}
		}
		start := time.Now()
		set := Probe(ctx, Request{Tree: s.Tree, Compilers: s.Compilers(), Patience: s.Patience})
		if ctx.Err() != nil {
			return Publication{}, ctx.Err()
		}
		s.files = set.files()
		inputs := inputsAt(false, s.files...)
		if !slices.ContainsFunc(inputs, func(in Input) bool { return in.mayHaveRaced(start, before) }) {
			return s.publish(set, inputs, watched)
		}
	}
	Withdraw(s.Cache)
	return Publication{}, errors.New("no presets, since the files behind them keep changing")
}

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
	entry := s.Cache + Suffix
	terms := set.terms(entry, inputs)
	// Each set has its own marker, so that the next boot's cannot revive this one.
	prefix := fmt.Sprintf("presets-%08x-", crc32.ChecksumIEEE([]byte(s.Cache)))
	marker := filepath.Join(s.RunDir, prefix+rand.Text())
	if err := leaveMarkers(marker, watched); err != nil {
		set.groups, set.failed = nil, true
		set.leaveOut("all", fmt.Errorf("%w; run as root, or name another run_dir", err))
	}
	publication := Publication{Notes: set.Notes, Retry: set.failed}
	for _, g := range set.groups {
		publication.Taken = append(publication.Taken, g.label)
	}
	if err := errors.Join(terms.WriteStamps(), set.write(entry, set.checkedText(terms, marker))); err != nil {
		Withdraw(s.Cache)
		return Publication{}, err
	}
	s.marker, publication.Inputs = marker, append(inputs, inputsAt(true, marker, entry, answersFile(entry), ports.Framework(hookTree(entry)))...)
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

// checkedText has the answers for any later make, which must find the host as it was.
func (s *Set) checkedText(terms *freshness.Terms, marker string) string {
	terms.Require("exists(" + maketext.Literal(marker) + ")")
	conf := maketext.Literal(s.makeConf)
	check := fmt.Sprintf(freshTemplate, maketext.Literal(marker+watchedSuffix), terms.ByMtime(), terms.ByShell())
	return when(check+when(s.answersText(), "!empty(.BFD.same)"), `"${__MAKE_CONF:U`+conf+`}" == "`+conf+`"`, terms.Always())
}
