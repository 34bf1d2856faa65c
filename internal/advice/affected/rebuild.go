package affected

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/translate"
)

// A candidate is a port whose settings differ somewhere.
type candidate struct {
	origin      string
	differences []Difference // In its own directory.
	inSources   []Difference // In the directories of its unpacked sources.
	isUnsure    bool         // Its settings may differ in more than that.
}

type rebuilder struct {
	*comparer
	effects
	inWorld       []Difference
	before, after *portmake.Asker
}

// Rebuilds is Find for the ports whose package would differ. It asks each
// port whose settings differ, in all its flavors. One that make cannot
// evaluate is judged as Find would, with a Doubt.
func Rebuilds(q Query) ([]Change, error) {
	c, err := newComparer(q)
	if err != nil {
		return nil, err
	}
	defer c.close()
	r := rebuilder{comparer: c, effects: newEffects(q)}
	candidates := r.candidates()
	if len(candidates) == 0 {
		return nil, nil
	}
	r.inWorld = c.compareAll([]place{{asIf: worldTree}})[0].differences
	tree := q.Tree.Expecting(3*len(candidates), r.configs())
	if r.before, err = c.old.asker(tree, r.levelling()); err != nil {
		return nil, err
	}
	defer r.before.Close()
	if r.after, err = c.new.asker(tree, r.levelling()); err != nil {
		return nil, err
	}
	defer r.after.Close()
	return slices.DeleteFunc(parallel.Map(candidates, q.Progress, r.judge), func(c Change) bool { return c.Origin == "" }), nil
}

func (c *comparer) configs() []translate.Node {
	return slices.Concat(c.old.replay.nodes, c.new.replay.nodes)
}

func (r rebuilder) candidates() []candidate {
	all := make([]candidate, len(r.Origins))
	for _, below := range sourceDirs(r.configs()) {
		for i, o := range r.compareAll(r.placesBelow(below)) {
			for _, d := range o.differences {
				if !r.isInert(d.Name) && !isChoice(d.Name) && !slices.ContainsFunc(all[i].inSources, d.equal) {
					all[i].inSources = append(all[i].inSources, d)
				}
			}
		}
	}
	var candidates []candidate
	borrowsDialog := r.dialogs.mayConcern(r.Tree.Dir)
	for i, o := range r.compareAll(r.placesBelow("")) {
		c := all[i]
		c.origin, c.differences = r.Origins[i], slices.DeleteFunc(slices.Clone(o.differences), func(d Difference) bool { return r.isInert(d.Name) })
		byFlavor := o.asked && (r.tested["FLAVOR"] || r.expanded["FLAVOR"]) // Only the port knows its flavors.
		c.isUnsure = o.err != nil || byFlavor
		if len(c.differences) > 0 || c.inSources != nil || c.isUnsure || r.dialogs[c.dialogName()] != nil || borrowsDialog(c.origin) {
			candidates = append(candidates, c)
		}
	}
	return candidates
}

func (c candidate) dialogName() string { return ports.OptionsName(withoutFlavor(c.origin)) }

// judge returns the zero Change for a package that stays as it is.
func (r rebuilder) judge(c candidate) Change {
	flavored := []string{c.origin}
	for i := 0; i < len(flavored); i++ {
		v, err := r.comparePackages(c, flavored[i])
		if err != nil {
			return r.doubted(c, err)
		} else if i == 0 {
			flavored = v.flavored
		}
		if v.evidence == nil {
			continue
		}
		change := r.change(c.origin, v.dialogName, r.withoutOthers(c.origin, v.causes))
		if change.Files == nil {
			change.Files = filesBehind(r.edits, v.evidence)
		}
		isCause := func(d Difference) bool {
			return slices.ContainsFunc(change.Differences, func(cause Difference) bool { return cause.Name == d.Name })
		}
		if !slices.ContainsFunc(v.evidence, isCause) { // Or else the reason is plain.
			change.Differences = append(change.Differences, v.evidence[:min(len(v.evidence), maxEvidence)]...)
		}
		if _, flavor, _ := strings.Cut(flavored[i], "@"); i > 0 {
			change.Differences[0].Note = strings.TrimPrefix(change.Differences[0].Note+"; in the flavor "+flavor, "; ")
		}
		return change
	}
	return Change{}
}

// doubted lists a port that cannot be asked, unless all that differs is another port's own.
func (r rebuilder) doubted(c candidate, err error) Change {
	change := r.change(c.origin, c.dialogName(), r.withoutOthers(c.origin, c.differences))
	if len(change.Differences) == 0 && !c.isUnsure && len(r.withoutOthers(c.origin, c.inSources)) == 0 {
		return Change{}
	}
	change.Doubt = err
	return change
}

// withoutOthers leaves out variables such as www_firefox_SET, which only another port reads.
func (r rebuilder) withoutOthers(origin string, differences []Difference) []Difference {
	return slices.DeleteFunc(slices.Clone(differences), func(d Difference) bool {
		owner := ports.Owner(r.tree, d.Name)
		return owner != "" && owner != withoutFlavor(origin)
	})
}
