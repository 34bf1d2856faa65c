// Package affected finds the ports whose settings differ between two configs.
//
// It matches locations itself, and so needs make only once for each distinct
// set of matching blocks, and not at all where both configs say the same.
package affected

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// A Query asks about some origins of a tree, or all if Origins is nil.
type Query struct {
	Old, New []translate.Node
	Tree     string
	Origins  []string // They may end in @flavor.
	Progress parallel.Progress

	below     func(origin string) string // Unless nil, compare in this directory below each port.
	keepEqual bool                       // List a port too whose blocks differ, though its values here do not.
}

// A Change is a port that needs rebuilding, or may: Doubt says why make could not tell.
type Change struct {
	Origin      string
	Differences []Difference
	Doubt       error
}

// A comparison is the work that one or more ports share.
type comparison struct {
	before, after string
	dir           string // "" where the directory makes no difference.
	local         bool   // Make.conf must be read in that directory.
}

type outcome struct {
	differences []Difference
	err         error
}

// Find returns the changed ports, in the order of the origins.
func Find(q Query) ([]Change, error) {
	bmake, err := realmake.Find()
	if err != nil {
		return nil, err
	}
	origins, err := q.origins()
	if err != nil {
		return nil, err
	}
	resolve := translate.ResolveIn("/")
	was, now := newPruner(q.Old, resolve), newPruner(q.New, resolve)
	viewer := viewer{bmake: bmake, resolve: resolve}
	wanted := map[string]comparison{}
	for _, origin := range origins {
		path := ports.Dir(q.Tree, origin)
		if q.below != nil {
			path = filepath.Join(path, q.below(origin))
		}
		dir := viewer.view(path)
		before, after := was.residueFor(dir), now.residueFor(dir)
		if before.text == after.text {
			continue
		}
		c := comparison{before: showingExports(before.text), after: showingExports(after.text)}
		if _, flavor, found := strings.Cut(origin, "@"); found {
			set := "FLAVOR=" + maketext.Literal(flavor) + "\n"
			c.before, c.after = set+c.before, set+c.after
		}
		if before.dependsOnDirectory || after.dependsOnDirectory {
			c.dir = ports.Dir(q.Tree, origin)
			if q.below != nil { // That directory exists only during a build.
				set := ".CURDIR:=" + maketext.Literal(path) + "\n"
				c.before, c.after = set+c.before, set+c.after
			}
		}
		wanted[origin] = c
	}
	outcomeOf, err := q.evaluate(bmake, wanted)
	if err != nil {
		return nil, err
	}
	var changes []Change
	for _, origin := range origins {
		if o := outcomeOf[origin]; o != nil && (o.differences != nil || o.err != nil || q.keepEqual) {
			changes = append(changes, Change{Origin: origin, Differences: o.differences, Doubt: o.err})
		}
	}
	return changes, nil
}

var unlistedExport = lazy.Regexp(`(?m)^\.\s*export-(?:env|literal)\s+([^#\n]*).*\n`)

// showingExports gives a variable to each export of which make keeps no list.
func showingExports(text string) string {
	return unlistedExport().ReplaceAllString(text, "$0.for .name in $1\nenvironment.$${.name}:=$${$${.name}}\n.endfor\n")
}

func (q Query) origins() ([]string, error) {
	if q.Origins == nil {
		all := ports.Origins(q.Tree)
		if all == nil {
			return nil, fmt.Errorf("%s: no ports there; name the tree with -tree", q.Tree)
		}
		if buildable := slices.DeleteFunc(slices.Clone(all), func(origin string) bool { return !ports.IsPort(q.Tree, origin) }); len(buildable) > 0 {
			return buildable, nil
		}
		return all, nil
	}
	return q.Origins, nil
}

// CleanOrigins returns the origins among words, each once, and an error for each
// word that is none. The base system's packages are passed over in silence.
func CleanOrigins(tree string, words []string) ([]string, error) {
	origins, seen := []string{}, map[string]bool{}
	var failures []error
	for _, word := range words {
		origin := strings.TrimPrefix(filepath.Clean(word), tree+"/")
		switch {
		case origin == "base" || strings.HasPrefix(origin, "base/") || seen[origin]:
		case !filepath.IsLocal(origin) || !strings.Contains(origin, "/"):
			failures = append(failures, fmt.Errorf("%q is not an origin, such as www/firefox", word))
		default:
			origins = append(origins, origin)
		}
		seen[origin] = true
	}
	return origins, errors.Join(failures...)
}

// evaluate returns the outcome for each origin.
func (q Query) evaluate(bmake realmake.Make, wanted map[string]comparison) (map[string]*outcome, error) {
	if len(wanted) == 0 {
		return nil, nil
	}
	// Make lists its directory as it starts, so an empty one is the quickest.
	empty, remove, err := interrupt.TempDir("", "buildflagsd-affected")
	if err != nil {
		return nil, err
	}
	defer remove()
	e, err := newEvaluator(bmake, empty)
	if err != nil {
		return nil, err
	}
	outcomes := q.compareAll(e, empty, wanted)
	again := map[string]comparison{}
	for origin, c := range wanted {
		if outcomes[origin].differences == nil && mentions(c, e.localNames) {
			c.dir, c.local = ports.Dir(q.Tree, origin), true
			again[origin] = c
		}
	}
	maps.Copy(outcomes, q.compareAll(e, empty, again))
	return outcomes, nil
}

// compareAll makes each distinct comparison once, in parallel.
func (q Query) compareAll(e *evaluator, anywhere string, wanted map[string]comparison) map[string]*outcome {
	distinct, outcomes := map[comparison]*outcome{}, map[string]*outcome{}
	for origin, c := range wanted {
		if c.dir = cmp.Or(c.dir, anywhere); distinct[c] == nil {
			distinct[c] = new(outcome)
		}
		outcomes[origin] = distinct[c]
	}
	comparisons := slices.Collect(maps.Keys(distinct))
	for i, o := range parallel.Map(comparisons, q.Progress, func(c comparison) (o outcome) {
		o.differences, o.err = e.compare(c)
		return o
	}) {
		*distinct[comparisons[i]] = o
	}
	return outcomes
}

// A viewer knows whether this make reports a symlinked directory by the name it was entered by.
type viewer struct {
	bmake    realmake.Make
	resolve  translate.Resolver
	asked    bool
	physical bool
}

func (v *viewer) view(path string) directory {
	dir := directory{reported: path, physical: v.resolve(path)}
	if !v.asked && dir.physical != path && source.StatOf(path).Exists() {
		reported, err := v.bmake.Expand(path, nil, "${.CURDIR}")
		v.asked, v.physical = err == nil, err == nil && reported[0] != path
	}
	if v.physical {
		dir.reported = dir.physical
	}
	return dir
}
