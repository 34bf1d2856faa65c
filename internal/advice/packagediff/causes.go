package packagediff

import (
	"cmp"
	"slices"
	"strings"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// This file finds the line behind each effect.

// readByPort leaves out the variables that are addressed to another port.
func (p pair) readByPort(differences []affected.Difference, now portmake.Recipe) (read []affected.Difference) {
	for _, d := range differences {
		addressee := ports.Addressee(d.Name)
		if addressee == "" || addressee == now.Values["OPTIONS_NAME"] || strings.Contains(p.makefile, addressee) {
			read = append(read, d)
		}
	}
	return read
}

// findCauses is for an option that several edited variables name. Its cause is the one without whose edit it stays as it was.
func (p pair) findCauses(effects []effect, causes []affected.Difference, now portmake.Recipe) {
	for i, e := range effects {
		suspects := e.suspects(causes)
		if e.kind != affected.OptionEffect || len(suspects) < 2 {
			continue
		}
		option := e.clues[0]
		for _, d := range suspects {
			options, err := p.after.After(assigning(d.Name, d.Old != nil, strings.Join(wordsIn(d.Old), " "))).Options()
			if err == nil && options.IsOn(option) != slices.Contains(strings.Fields(now.Values["PORT_OPTIONS"]), option) {
				effects[i].cause = d.Name
				break
			}
			if ports.Addressee(d.Name) != "" {
				effects[i].cause = d.Name // Where each would do alone, the port's own line is the one to name.
			}
		}
	}
}

// suspects returns the settings that have gained or lost one of the effect's clues, or the one that is known to be its cause.
func (e effect) suspects(causes []affected.Difference) (suspects []affected.Difference) {
	for _, cause := range causes {
		added, dropped := wordsIn(cause.Old).changesTo(wordsIn(cause.New))
		changed := slices.Concat(added, dropped, []string{cause.Name})
		hasClue := slices.ContainsFunc(e.clues, func(clue string) bool { return slices.Contains(changed, clue) })
		if cause.Name == e.cause || e.cause == "" && hasClue {
			suspects = append(suspects, cause)
		}
	}
	return suspects
}

// withPlaces gives each effect its line. One without a suspect, such as a dependency, follows from the options if any
// has changed, and else from the edits. It gets their line if they have only one.
func (j *judge) withPlaces(effects []effect, causes []affected.Difference, origin string) (placed []affected.Effect) {
	causes = slices.DeleteFunc(slices.Clone(causes), func(d affected.Difference) bool { return d.Place == "" })
	var likely []string
	for _, e := range effects {
		place := ""
		if suspects := e.suspects(causes); suspects != nil {
			place = cmp.Or(j.PlaceOf(suspects[0].Name, origin, e.clues...), suspects[0].Place)
		}
		if place != "" && e.kind == affected.OptionEffect {
			likely = append(likely, place)
		}
		placed = append(placed, affected.Effect{Kind: e.kind, Text: e.text, Place: place})
	}
	if likely == nil {
		for _, cause := range causes {
			likely = append(likely, cause.Place)
		}
	}
	if likely = slices.Compact(likely); len(likely) == 1 {
		for i := range placed {
			placed[i].Place = cmp.Or(placed[i].Place, likely[0])
		}
	}
	return placed
}
