package translate

import (
	"os"
	"path"
	"strings"

	"buildflagsd/internal/base/maketext"
)

// maxLinks ends the resolving of a symlink that loops.
const maxLinks = 40

// A Resolver returns the physical form of an absolute path.
type Resolver func(dir string) string

// ResolveIn returns a Resolver that follows symlinks as far as a path exists,
// as a process confined to root would. It remembers what it has seen, so make
// a new one for each translation, and use it from one goroutine.
func ResolveIn(root string) Resolver {
	w := linkWalker{root: strings.TrimSuffix(root, "/"), seen: map[string]entry{}}
	return func(dir string) string {
		links := 0
		if physical, _ := w.walk("/", dir, &links); links <= maxLinks {
			return physical
		}
		return path.Clean(dir)
	}
}

type linkWalker struct {
	root string
	seen map[string]entry
}

type entry struct {
	exists bool
	target string // Set for a symlink.
}

func (w linkWalker) lookup(name string) entry {
	e, ok := w.seen[name]
	if !ok {
		info, err := os.Lstat(w.root + name)
		e.exists = err == nil
		if e.exists && info.Mode()&os.ModeSymlink != 0 {
			e.target, _ = os.Readlink(w.root + name)
		}
		w.seen[name] = e
	}
	return e
}

// walk resolves rest from the physical directory dir, and reports whether all of it exists.
func (w linkWalker) walk(dir, rest string, links *int) (string, bool) {
	if path.IsAbs(rest) {
		dir = "/"
	}
	for rest != "" {
		var name string
		name, rest, _ = strings.Cut(rest, "/")
		next := path.Join(dir, name)
		e := w.lookup(next)
		if e.target != "" {
			*links++
			if *links > maxLinks {
				return next, false
			}
			var target string
			target, e.exists = w.walk(dir, e.target, links)
			if e.exists {
				next = target
			}
		}
		if !e.exists {
			return path.Join(next, rest), false
		}
		dir = next
	}
	return dir, true
}

// IsAbsolute reports whether the pattern is resolved, and matched against the
// physical directory too.
func (p Pattern) IsAbsolute() bool { return path.IsAbs(p.Text) }

// Resolved returns the pattern's text with its leading directories replaced by
// their physical path. A nil Resolver only tidies them.
func (p Pattern) Resolved(resolve Resolver) string {
	if !p.IsAbsolute() {
		return p.Text
	}
	if resolve == nil {
		resolve = path.Clean
	}
	dir, rest := splitLiteralDirectory(p.Text)
	// No pattern can hold a line break, though a symlink's target can.
	physical := strings.ReplaceAll(maketext.EscapeGlob(resolve(dir)), "\n", "?")
	if rest == "" {
		return physical
	}
	return strings.TrimSuffix(physical, "/") + rest
}

// splitLiteralDirectory cuts text before the slash that precedes its first wildcard.
func splitLiteralDirectory(text string) (dir, rest string) {
	plain := make([]byte, 0, len(text))
	slash, plainSlash := 0, 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '*', '?', '[', '$':
			return string(plain[:max(plainSlash, 1)]), text[slash:]
		case '/':
			slash, plainSlash = i, len(plain)
		case '\\':
			i = min(i+1, len(text)-1)
		}
		plain = append(plain, text[i])
	}
	return string(plain), ""
}
