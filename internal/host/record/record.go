// Package record remembers which settings the ports and their packages were built with.
package record

import (
	"cmp"
	"maps"
	"slices"

	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/ports"
)

// A Record knows old settings in three ways: by origin, by the hash in a package's note, and for one install of a package.
type Record struct {
	// OnlyConfigs is set for one of format 1 or 2. Today's files stand in for all that it lacks.
	OnlyConfigs bool
	Memory

	accepted []acceptance           // A later one wins.
	hashed   []hashedSettings       // The oldest first.
	vouched  map[pkg.Install]string // The hash of the settings that each install matches.
}

// Memory is what one rebuild leaves for the next, beside settings.
type Memory struct {
	// Repositories are those from which the machine has had packages.
	Repositories []string `json:"repositories,omitempty"`
	// Tools are the ports, without their flavors, that are installed only to build others.
	Tools []string `json:"tools,omitempty"`
	// Follows has, by name, the packages that each package once had to follow.
	Follows map[string][]string `json:"follows,omitempty"`
	// Kept has the hashes of the settings of the packages in our repository.
	Kept []string `json:"kept,omitempty"`
	// Checked has a hash of each line of the config in which a rebuild has found nothing to warn of.
	Checked []string `json:"checked,omitempty"`
}

// AddLeaders notes that a package has had to follow others.
func (m *Memory) AddLeaders(name string, leaders []string) {
	if m.Follows == nil {
		m.Follows = map[string][]string{}
	}
	m.Follows[name] = slices.Compact(slices.Sorted(slices.Values(append(leaders, m.Follows[name]...))))
}

// An acceptance is some settings, and the ports that were last built with them: all others, for nil.
type acceptance struct {
	origins  []string
	settings buildsettings.Settings
}

type hashedSettings struct {
	hash     string
	settings buildsettings.Settings
}

// Of returns the record in which all ports were built with the settings.
func Of(s buildsettings.Settings) (r Record) {
	r.AcceptAll(s)
	return r
}

// IsStarted reports whether the settings of any origin are known.
func (r Record) IsStarted() bool { return len(r.accepted) > 0 }

// AcceptAll makes s the old settings of every origin.
func (r *Record) AcceptAll(s buildsettings.Settings) { r.accepted = []acceptance{{settings: s}} }

// Accept makes s the old settings of some origins. One without a flavor stands for all its flavors.
func (r *Record) Accept(origins []string, s buildsettings.Settings) {
	if len(origins) == 0 {
		return
	}
	latest := acceptance{settings: s}
	isLatest := map[string]bool{}
	for _, origin := range origins {
		if ports.MeansEveryFlavor(origin) {
			origin = ports.WithoutFlavor(origin)
		}
		isLatest[origin] = true
		latest.origins = append(latest.origins, origin)
	}
	var kept []acceptance
	for _, earlier := range r.accepted {
		if earlier.origins == nil {
			kept = append(kept, earlier)
			continue
		}
		earlier.origins = slices.DeleteFunc(earlier.origins, func(origin string) bool {
			return isLatest[origin] || isLatest[ports.WithoutFlavor(origin)]
		})
		if earlier.settings.Equal(s) {
			latest.origins = append(earlier.origins, latest.origins...)
		} else if len(earlier.origins) > 0 {
			kept = append(kept, earlier)
		}
	}
	r.accepted = append(kept, latest)
}

// ByOrigin returns a function that gives an origin's old settings, or nil. Origins that were accepted together share a pointer.
func (r Record) ByOrigin() func(origin string) *buildsettings.Settings {
	var ofAllOthers *buildsettings.Settings
	known := map[string]*buildsettings.Settings{}
	for i, a := range r.accepted {
		if a.origins == nil {
			ofAllOthers = &r.accepted[i].settings
		}
		for _, origin := range a.origins {
			known[origin] = &r.accepted[i].settings
		}
	}
	return func(origin string) *buildsettings.Settings {
		return cmp.Or(known[origin], known[ports.WithoutFlavor(origin)], ofAllOthers)
	}
}

// Store keeps settings under their hash, which it returns.
func (r *Record) Store(s buildsettings.Settings) (hash string) {
	hash = s.Hash()
	for _, known := range r.hashed {
		if known.hash == hash {
			return hash
		}
	}
	r.hashed = append(r.hashed, hashedSettings{hash, s})
	return hash
}

// ByHash returns all that were stored.
func (r Record) ByHash() map[string]buildsettings.Settings {
	known := map[string]buildsettings.Settings{}
	for _, each := range r.hashed {
		known[each.hash] = each.settings
	}
	return known
}

// Vouch notes that these very installs match the stored settings of a hash, whatever their notes say.
func (r *Record) Vouch(packages []pkg.Package, hash string) {
	if r.vouched == nil {
		r.vouched = map[pkg.Install]string{}
	}
	for _, p := range packages {
		r.vouched[p.Install] = hash
	}
}

// BuiltWith returns the hash of a package's old settings, or "" if it was built with none.
func (r Record) BuiltWith(p pkg.Package) string { return cmp.Or(r.vouched[p.Install], p.Note) }

// spareSettings is how many are kept that no package names. Those may be for builds that are not installed yet.
const spareSettings = 20

// Prune forgets what is gone, so that the record does not grow without end.
func (r *Record) Prune(installed []pkg.Package) {
	packages := pkg.SetOf(installed)
	maps.DeleteFunc(r.vouched, func(install pkg.Install, _ string) bool { return packages[install.Name].Install != install })
	maps.DeleteFunc(r.Follows, func(name string, _ []string) bool { return packages[name].Name == "" })

	isNamed := map[string]bool{}
	for _, hash := range r.Kept {
		isNamed[hash] = true
	}
	for _, p := range installed {
		isNamed[p.Note], isNamed[r.BuiltWith(p)] = true, true
	}
	var kept []hashedSettings
	for i, each := range r.hashed {
		if isNamed[each.hash] || i >= len(r.hashed)-spareSettings {
			kept = append(kept, each)
		}
	}
	r.hashed = kept
}

func (r Record) allSettings() (all []buildsettings.Settings) {
	for _, a := range r.accepted {
		all = append(all, a.settings)
	}
	for _, each := range r.hashed {
		all = append(all, each.settings)
	}
	return all
}
