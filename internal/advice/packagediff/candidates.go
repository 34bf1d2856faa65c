package packagediff

import (
	"path"
	"slices"
	"strings"
	"sync"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/ports"
)

// A candidate is a port that has to be asked, since its settings differ somewhere.
type candidate struct {
	origin      string
	differences []affected.Difference // In its own directory.
	inSources   []affected.Difference // In the directories of its unpacked sources.
}

func (j *judge) candidates() (candidates []candidate) {
	inSources := j.differencesInSources()
	editedDialogs := j.EditedDialogs()
	for i, outcome := range j.InPorts() {
		origin := j.Origins[i]
		answersTo := j.namesOf(origin)
		isIrrelevant := func(d affected.Difference) bool {
			addressee := ports.Addressee(d.Name)
			return j.isBuildOnly(d.Name) || addressee != "" && !answersTo(addressee)
		}
		c := candidate{
			origin:      origin,
			differences: slices.DeleteFunc(slices.Clone(outcome.Differences), isIrrelevant),
			inSources:   slices.DeleteFunc(inSources[i], isIrrelevant),
		}
		// The flavors are the port's to know.
		mayDifferByFlavor := outcome.TextsDiffer && j.namesFlavor
		differs := len(c.differences) > 0 || len(c.inSources) > 0 || slices.ContainsFunc(editedDialogs, answersTo)
		isSpared := j.Subjects[origin].IsTool && !j.namesPort(c) && !slices.ContainsFunc(editedDialogs, answersTo)
		if (differs || mayDifferByFlavor) && !isSpared || outcome.Err != nil {
			candidates = append(candidates, c)
		}
	}
	return candidates
}

// namesPort reports whether any of a port's differences is not the same for all ports.
func (j *judge) namesPort(c candidate) bool {
	for _, d := range c.differences {
		isListed := slices.Contains(slices.Concat(wordsIn(d.Old), wordsIn(d.New)), ports.WithoutFlavor(c.origin)) // As in WITH_DEBUG_PORTS.
		isForAll := slices.ContainsFunc(j.In(j.Tree.PortDir(ports.Unnamed)).Differences, d.Equal)
		if isListed || ports.Addressee(d.Name) != "" || !isForAll {
			return true
		}
	}
	return false
}

var choosesItsName = lazy.Regexp(`OPTIONS_NAME|OPTIONS_FILE|(PKGORIGIN|PORTDIRNAME)\s*[?:]?=`)

// namesOf returns a test for the names, such as www_firefox, whose variables and dialogs a port may read.
// That is its own, unless its Makefile says otherwise.
func (j *judge) namesOf(origin string) func(name string) bool {
	// The category in that name comes from CATEGORIES, and need not be the directory's.
	ownEnding := "_" + path.Base(ports.WithoutFlavor(origin))
	makefile := sync.OnceValues(func() (text string, mayReadAny bool) {
		text, isWhole := j.Tree.MakefileText(origin)
		return text, !isWhole || choosesItsName().MatchString(text)
	})
	return func(name string) bool {
		if strings.HasSuffix(name, ownEnding) || j.renamesOptions {
			return true
		}
		text, mayReadAny := makefile()
		return mayReadAny || strings.Contains(text, name)
	}
}
