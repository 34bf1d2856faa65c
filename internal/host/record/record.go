// Package record remembers which settings the ports and their packages were last built with.
package record

import (
	"cmp"
	"slices"
	"time"

	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/ports"
)

// A Record knows old settings in two ways: by origin, and for one install of one package.
type Record struct {
	// OnlyConfigs is set for one of format 1 or 2. Today's files stand in for all that it lacks.
	OnlyConfigs bool
	// Started is when the record began. The settings of an origin hold for the packages from before.
	Started time.Time
	// CoversRepositories extends that to packages from a repository.
	// It is set for a record whose release knew no installs, since -accept may have written it.
	CoversRepositories bool
	// LastSeen is the settings as they were when last looked at.
	LastSeen Sighting

	accepted []acceptance // A later one wins.
	builds   []build
}

// A Sighting is the settings at a known time. The zero value is none.
type Sighting struct {
	Settings buildsettings.Settings
	Time     time.Time
}

// An acceptance is some settings, and the ports that were last built with them: all others, for nil.
type acceptance struct {
	origins  []string
	settings buildsettings.Settings
}

// A build is some settings, and the installs that are known to match them.
type build struct {
	installs []pkg.Install
	settings buildsettings.Settings
}

// Of returns the record in which all ports were built with the settings.
func Of(s buildsettings.Settings) Record {
	now := time.Now()
	return Record{Started: now, LastSeen: Sighting{s, now}, accepted: []acceptance{{settings: s}}}
}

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

// Vouch notes that these very installs match s. It forgets earlier installs of the same names.
func (r *Record) Vouch(packages []pkg.Package, s buildsettings.Settings) {
	latest := build{settings: s}
	isLatest := map[string]bool{}
	for _, p := range packages {
		isLatest[p.Name] = true
		latest.installs = append(latest.installs, p.Install)
	}
	r.forget(func(install pkg.Install) bool { return isLatest[install.Name] })

	i := slices.IndexFunc(r.builds, func(b build) bool { return b.settings.Equal(s) })
	if i >= 0 {
		r.builds[i].installs = append(r.builds[i].installs, latest.installs...)
	} else if len(packages) > 0 {
		r.builds = append(r.builds, latest)
	}
}

// KeepOnly forgets the installs that are gone, so that the record does not grow without end.
func (r *Record) KeepOnly(installed []pkg.Package) {
	isInstalled := map[pkg.Install]bool{}
	for _, p := range installed {
		isInstalled[p.Install] = true
	}
	r.forget(func(install pkg.Install) bool { return !isInstalled[install] })
}

func (r *Record) forget(isGone func(pkg.Install) bool) {
	for i := range r.builds {
		r.builds[i].installs = slices.DeleteFunc(r.builds[i].installs, isGone)
	}
	r.builds = slices.DeleteFunc(r.builds, func(b build) bool { return len(b.installs) == 0 })
}

// ByInstall returns the settings of each install that was vouched for. Installs with equal settings share a pointer.
func (r Record) ByInstall() map[pkg.Install]*buildsettings.Settings {
	known := map[pkg.Install]*buildsettings.Settings{}
	for i, b := range r.builds {
		for _, install := range b.installs {
			known[install] = &r.builds[i].settings
		}
	}
	return known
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

func (r Record) allSettings() []buildsettings.Settings {
	all := []buildsettings.Settings{r.LastSeen.Settings}
	for _, a := range r.accepted {
		all = append(all, a.settings)
	}
	for _, b := range r.builds {
		all = append(all, b.settings)
	}
	return all
}
