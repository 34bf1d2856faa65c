package installed

import (
	"maps"
	"slices"
	"strings"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/packagediff"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
)

// A Comparison asks whether a port's package would come out otherwise today than under some other settings.
// That one question tells whether an installed package is outdated, whether a kept or offered one will do,
// and whether a port is custom.
type Comparison struct {
	Origin string
	// Settings is their hash, or "" for none at all.
	Settings string
	// Options are those that pkg has recorded, as OptionsText gives them.
	Options string
	// AsTool leaves out the settings for all ports.
	AsTool bool
}

// OptionsText returns "+A -B".
func OptionsText(options map[string]bool) string {
	var words []string
	for _, name := range slices.Sorted(maps.Keys(options)) {
		words = append(words, map[bool]string{true: "+", false: "-"}[options[name]]+name)
	}
	return strings.Join(words, " ")
}

func optionsIn(text string) map[string]bool {
	options := map[string]bool{}
	for word := range strings.FieldsSeq(text) {
		options[word[1:]] = word[0] == '+'
	}
	return options
}

// Compare returns the answer to each comparison. Today's settings are q.New, and stored has the record's by their hashes.
func Compare(comparisons []Comparison, stored map[string]buildsettings.Settings, q affected.Query) (map[Comparison]affected.Change, error) {
	answers := map[Comparison]affected.Change{}
	pool := settingsPool{stored: stored, today: q.New, whole: map[string]*buildsettings.Settings{}}
	var asked []Comparison
	var subjects []affected.Subject
	for _, c := range comparisons {
		old := pool.settingsFor(c)
		if old == nil {
			const text = "its old settings are not known: it was built with others than today's, which the record lacks"
			answers[c] = affected.Change{Origin: c.Origin, Effects: []affected.Effect{{Text: text}}}
			continue
		}
		asked = append(asked, c)
		subjects = append(subjects, affected.Subject{Origin: c.Origin, Old: old, Options: optionsIn(c.Options), IsTool: c.AsTool})
	}
	pool.finish()
	changes, err := affected.Since(subjects, q, packagediff.FindInstalled)
	for i, c := range asked {
		answers[c] = changes[i]
	}
	return answers, err
}

// A settingsPool turns hashes into settings, so that as many ports as possible share them and are compared together.
// A note covers only its own port's dialog, and so the notes of a thousand ports may differ in nothing else.
type settingsPool struct {
	stored map[string]buildsettings.Settings
	today  buildsettings.Settings
	whole  map[string]*buildsettings.Settings
	shared []*sharedSettings
}

// sharedSettings are some makefiles, with the dialogs of each port that has joined.
type sharedSettings struct {
	settings buildsettings.Settings
	dialogs  map[string][]source.File // By their directory's name. A port without any has an empty entry.
}

// settingsFor returns nil if they are not known.
func (p *settingsPool) settingsFor(c Comparison) *buildsettings.Settings {
	if known := p.whole[c.Settings]; known != nil {
		return known
	}
	s, isKnown := p.stored[c.Settings]
	if c.Settings == "" {
		s, isKnown = p.today.None(), true
	} else if !isKnown {
		s = p.today.WithDialog(ports.OptionsName(c.Origin))
		if s.Hash() != c.Settings {
			return nil
		}
	}
	name := ports.OptionsName(c.Origin)
	if len(s.Dialogs) > 0 {
		name = buildsettings.DialogName(s.Dialogs[0].Path)
	}
	if c.Settings == "" || len(s.WithDialog(name).Dialogs) < len(s.Dialogs) {
		p.whole[c.Settings] = &s
		return &s
	}
	return p.share(s, name)
}

func (p *settingsPool) share(s buildsettings.Settings, dialogName string) *buildsettings.Settings {
	dialogs := s.Dialogs
	s.Dialogs = nil
	for _, shared := range p.shared {
		if theirs, isTaken := shared.dialogs[dialogName]; (!isTaken || slices.Equal(theirs, dialogs)) && shared.settings.Equal(s) {
			shared.dialogs[dialogName] = dialogs
			return &shared.settings
		}
	}
	shared := &sharedSettings{s, map[string][]source.File{dialogName: dialogs}}
	p.shared = append(p.shared, shared)
	return &shared.settings
}

// finish puts the dialogs into the shared settings, once all ports have joined.
func (p *settingsPool) finish() {
	for _, shared := range p.shared {
		for _, name := range slices.Sorted(maps.Keys(shared.dialogs)) {
			shared.settings.Dialogs = append(shared.settings.Dialogs, shared.dialogs[name]...)
		}
	}
}
