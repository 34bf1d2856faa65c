// Package packagediff finds the ports whose package an edit of the settings would change.
//
// A package is made by its recipe: the commands from extract to stage, and its
// manifest. So make prints the recipe under the old and the new settings, for
// each port in whose directory those differ, and the two texts are compared.
package packagediff

import (
	"slices"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// Find is affected.Find for the ports whose package would differ, in any flavor unless one is named.
// A port that make cannot evaluate is judged by its settings alone, with a Doubt.
func Find(q affected.Query) ([]affected.Change, error) { return find(q, (*judge).inListedFlavors) }

// FindInstalled is Find for origins that each name an installed flavor, if the port has flavors.
// One that the old settings chose gives way to the one that the new settings choose.
func FindInstalled(q affected.Query) ([]affected.Change, error) {
	return find(q, (*judge).inInstalledFlavor)
}

// A judge compares packages. Its questions to the ports may run in parallel.
type judge struct {
	*affected.Comparison
	*variables
	before, after *portmake.Asker
	inWorld       []affected.Difference // How the settings differ for /usr/src.
}

// A verdict has effects if the package would differ.
type verdict struct {
	causes      []affected.Difference
	effects     []effect
	dialogName  string
	successor   string
	subpackages []string // Those that are new.
	// otherFlavors are the origins that are still to be compared.
	otherFlavors []string
	err          error
}

func find(q affected.Query, compare func(*judge, candidate) verdict) ([]affected.Change, error) {
	comparison, err := affected.Compare(q)
	if err != nil {
		return nil, err
	}
	defer comparison.Close()
	j := &judge{Comparison: comparison, variables: newVariables(q)}
	candidates := j.candidates()
	if len(candidates) == 0 {
		return nil, nil
	}
	j.inWorld = j.In(worldTree).Differences

	tree := q.Tree.Expecting(2*len(candidates), slices.Concat(j.Before.Config, j.After.Config))
	if j.before, err = j.Before.Asker(tree, j.undefineBuildOnly()); err != nil {
		return nil, err
	}
	defer j.before.Close()
	if j.after, err = j.After.Asker(tree, j.undefineBuildOnly()); err != nil {
		return nil, err
	}
	defer j.after.Close()

	var changes []affected.Change
	verdicts := parallel.Map(candidates, q.Progress, func(c candidate) verdict { return compare(j, c) })
	for i, v := range verdicts {
		if v.err != nil || v.effects != nil {
			changes = append(changes, j.change(candidates[i], v))
		}
	}
	return changes, nil
}

func (j *judge) inListedFlavors(c candidate) verdict {
	first := j.compare(c, c.origin, c.origin)
	if first.err != nil || first.effects != nil {
		return first
	}
	for _, origin := range first.otherFlavors {
		v := j.compare(c, origin, origin)
		for i := range v.effects {
			v.effects[i].text += " (in the flavor " + ports.Flavor(origin) + ")"
		}
		if v.err != nil || v.effects != nil {
			return v
		}
	}
	return verdict{}
}

func (j *judge) inInstalledFlavor(c candidate) verdict {
	successor, err := j.successorOf(c.origin)
	if err != nil {
		return verdict{err: err}
	} else if successor == "" {
		return j.compare(c, c.origin, c.origin)
	}
	v := j.compare(c, c.origin, successor)
	v.successor = successor
	return v
}

// successorOf returns devel/py-six@py311 for devel/py-six@py39 after python=3.11, and "" for a flavor that stays.
func (j *judge) successorOf(origin string) (string, error) {
	installed := ports.Flavor(origin)
	if installed == "" {
		return "", nil
	}
	offeredNow, chosenNow, err := j.after.Port(ports.InDefaultFlavor(origin)).Flavors()
	if err != nil || chosenNow == installed {
		return "", err
	}
	offeredThen, chosenThen, err := j.before.Port(ports.InDefaultFlavor(origin)).Flavors()
	isWithdrawn := slices.Contains(offeredThen, installed) && !slices.Contains(offeredNow, installed)
	if err != nil || chosenThen != installed && !isWithdrawn {
		return "", err
	}
	return ports.WithFlavor(origin, chosenNow), nil
}

// change adds the lines behind a verdict.
func (j *judge) change(c candidate, v verdict) affected.Change {
	if v.err != nil {
		v.causes, v.dialogName = c.differences, ports.OptionsName(c.origin)
	}
	causes := slices.Clone(v.causes)
	if was, now := ports.Flavor(c.origin), ports.Flavor(v.successor); now != "" && j.PlaceOf("FLAVOR", c.origin) != "" {
		causes = slices.DeleteFunc(causes, func(d affected.Difference) bool { return d.Name == "FLAVOR" })
		causes = append(causes, affected.Difference{Name: "FLAVOR", Old: &was, New: &now, NewText: now})
	}
	for i, cause := range causes {
		causes[i].Place = j.PlaceOf(cause.Name, c.origin)
	}
	change := j.Change(c.origin, v.dialogName, causes)
	change.Doubt, change.Successor, change.Subpackages = v.err, v.successor, v.subpackages
	if change.Files == nil {
		change.Files = j.EditedFiles()
	}
	change.Effects = j.withPlaces(v.effects, change.Differences, c.origin)
	return change
}
