package cache

import (
	"errors"
	"fmt"

	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// A target is a file that is kept as the translation of a source.
type target struct {
	source, path string
	root         string // Where symlinks are resolved; "" for nowhere.
	required     bool   // A missing source is an error.
	options      translate.Options
	frame        func(sourcePath string, body []byte) []byte

	last  *translation
	swept bool
}

func cacheTarget(config Config, spelled string) *target {
	return &target{
		source: config.Source, path: config.Path, root: "/",
		options: translate.Options{Form: translate.Fast},
		frame:   func(sourcePath string, body []byte) []byte { return seal(sourcePath, forLoader(spelled, body)) },
	}
}

// A translation is what a snapshot gave: text, or else err.
type translation struct {
	snapshot source.Snapshot
	resolved map[string]string // The locations' directories, and their physical paths.
	text     []byte
	err      error
	mayMend  []source.Stat // Other files on which err depends.
}

// translate reads the source anew. It reuses the last result while that
// holds, so that an idle daemon does next to no work.
func (t *target) translate() *translation {
	next := &translation{snapshot: source.Take(t.source), resolved: map[string]string{}}
	if t.required && next.snapshot.Err == nil && len(next.snapshot.Files) == 0 {
		next.snapshot.Err = fmt.Errorf("%s: no such file, so %s stays as it is; mend the source of that output", t.source, t.path)
	}
	options := t.options
	resolve := translate.ResolveIn(t.root)
	if t.root != "" {
		next.snapshot.Err = errors.Join(next.snapshot.Err, source.CheckRoot(t.root))
		options.Resolve = func(dir string) string {
			physical, known := next.resolved[dir]
			if !known {
				physical = resolve(dir)
				next.resolved[dir] = physical
			}
			return physical
		}
	}
	switch {
	case next.snapshot.Err != nil:
		next.err = next.snapshot.Err
	case t.last.holdsFor(next.snapshot, resolve):
		next.resolved, next.text, next.err = t.last.resolved, t.last.text, t.last.err
	default:
		next.text, next.err = source.Translate(next.snapshot.Files, options)
		if next.err == nil {
			next.text = t.frame(t.source, next.text)
		}
	}
	t.last = next
	return next
}

func (t *translation) holdsFor(snapshot source.Snapshot, resolve translate.Resolver) bool {
	if t == nil || !t.snapshot.SameContent(snapshot) {
		return false
	}
	for dir, physical := range t.resolved {
		if resolve(dir) != physical {
			return false
		}
	}
	return true
}
