package affected

import (
	"errors"
	"path"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/translate"
)

// A candidate is a port whose settings differ somewhere.
type candidate struct {
	Change                 // In its own directory.
	inSources []Difference // In the directory of its unpacked sources.
}

type rebuilder struct {
	effects
	before, after *portmake.Asker
}

// Rebuilds is Find for the ports whose package would differ. It asks each
// port whose settings differ, in all its flavors. One that make cannot
// evaluate is judged as Find would, with a Doubt.
func Rebuilds(q Query, tree portmake.Tree) ([]Change, error) {
	r := rebuilder{effects: newEffects(q.Tree, slices.Concat(q.Old, q.New))}
	candidates, err := r.candidates(q)
	if err != nil || len(candidates) == 0 {
		return nil, err
	}
	// What cannot change a package is kept from both sides, and so is all that follows from it.
	levelled := ""
	for _, name := range r.inert() {
		levelled += ".undef " + name + "\n"
	}
	levelled += "MAKE_JOBS_NUMBER?=2\n"
	tree = tree.Expecting(5*len(candidates), slices.Concat(q.Old, q.New))
	if r.before, err = tree.Under(q.Old, levelled); err != nil {
		return nil, err
	}
	defer r.before.Close()
	if r.after, err = tree.Under(q.New, levelled); err != nil {
		return nil, err
	}
	defer r.after.Close()
	return slices.DeleteFunc(parallel.Map(candidates, q.Progress, r.judge), func(c Change) bool { return c.Origin == "" }), nil
}

func (r rebuilder) candidates(q Query) ([]candidate, error) {
	var err error
	if q.Origins, err = q.origins(); err != nil {
		return nil, err
	}
	q.keepEqual = r.steering["FLAVOR"] // Only the port knows its flavors.
	changes, err := Find(q)
	byOrigin := map[string]candidate{}
	for _, change := range changes {
		byOrigin[change.Origin] = candidate{Change: change}
	}
	q.keepEqual = false
	for _, below := range sourceDirs(slices.Concat(q.Old, q.New)) {
		q.below = func(origin string) string {
			return strings.Replace(below, portName, path.Base(withoutFlavor(origin)), 1)
		}
		changes, findErr := Find(q)
		err = errors.Join(err, findErr)
		for _, change := range changes {
			c := byOrigin[change.Origin]
			// What the port gets too is meant for the framework, which shows its effect.
			reaching := slices.DeleteFunc(slices.Clone(change.Differences), func(d Difference) bool {
				return r.of(d.Name) == none || r.of(d.Name) == throughFramework && (isChoice(d.Name) || slices.ContainsFunc(c.Differences, d.equal))
			})
			if len(reaching) > 0 {
				c.Origin, c.inSources = change.Origin, reaching
				byOrigin[c.Origin] = c
			}
		}
	}
	var candidates []candidate
	for _, origin := range q.Origins {
		c, found := byOrigin[origin]
		allInert := len(c.Differences) > 0 && !slices.ContainsFunc(c.Differences, func(d Difference) bool { return r.of(d.Name) != none })
		if found && (!allInert || c.inSources != nil || r.steering["FLAVOR"]) {
			candidates = append(candidates, c)
		}
	}
	return candidates, err
}

// portName stands for a port's name, in a directory below it.
const portName = "\x00"

var intoSources = lazy.Regexp(`/(work(?:[-*][^/]*)?/.+)`)

// sourceDirs returns directories below a port: the usual ones, and one for each pattern that leads into a work directory.
func sourceDirs(configs []translate.Node) []string {
	dirs := []string{"work/" + portName + "-1.0", "work-flavor/" + portName + "-1.0"}
	for node := range translate.Walk(configs) {
		block, isBlock := node.(*translate.Block)
		if !isBlock {
			continue
		}
		for _, branch := range block.Branches {
			for _, pattern := range slices.Concat(branch.Location...) {
				if match := intoSources().FindStringSubmatch(pattern.Text); match != nil {
					if glob, err := maketext.ParseGlob(match[1]); err == nil && !glob.Match("work/name-1.0") {
						dirs = append(dirs, glob.Example(""))
					}
				}
			}
		}
	}
	slices.Sort(dirs)
	return slices.Compact(dirs)
}

// judge returns the zero Change for a package that stays as it is.
func (r rebuilder) judge(c candidate) Change {
	flavored, err := r.before.Flavored(c.Origin)
	for _, origin := range flavored {
		var reasons []Difference
		if err == nil {
			reasons, err = r.compare(c, r.before.Port(origin), r.after.Port(origin))
		}
		if len(reasons) > 0 {
			if _, flavor, _ := strings.Cut(origin, "@"); origin != c.Origin {
				reasons[0].Note = strings.TrimPrefix(reasons[0].Note+"; in the flavor "+flavor, "; ")
			}
			return Change{Origin: c.Origin, Differences: reasons}
		}
	}
	if err != nil {
		c.Doubt = err
		return c.Change
	}
	return Change{}
}
