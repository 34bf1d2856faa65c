package installed

import (
	"errors"
	"slices"
	"time"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/packagediff"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/record"
)

// A Query asks how the installed packages stand to today's settings.
type Query struct {
	Present buildsettings.Settings
	// Gathered is a time just before Present was read.
	Gathered time.Time
	// Source is the path of the system's config, and Tree.Cache that of its cache.
	Source   string
	Tree     portmake.Tree
	Progress parallel.Progress
}

// Record returns the one beside the cache.
func (q Query) Record() record.File { return record.Beside(q.Tree.Cache, q.Tree.Dir) }

// A Review is the answer.
type Review struct {
	// Outdated has the change of each port whose package would differ, by its origin.
	Outdated map[string]affected.Change

	query     Query
	inventory Inventory
	pasts     map[string]past
}

// Review compares each package's old settings with today's. It writes nothing.
func (inv Inventory) Review(q Query, asker *portmake.Asker) (*Review, error) {
	known, err := q.Record().Read()
	if err != nil {
		return nil, err
	}
	r := &Review{Outdated: map[string]affected.Change{}, query: q, inventory: inv}
	if r.pasts, err = newTimeline(q, known).pastsOf(inv); err != nil {
		return nil, err
	}
	if err := errors.Join(r.compareSettings(), r.compareOptions(asker)); err != nil {
		return nil, err
	}
	for _, port := range inv.Ports {
		r.addProvenance(port)
	}
	return r, nil
}

// compareSettings asks once for each distinct past.
func (r *Review) compareSettings() error {
	var groups []affected.Query
	groupOf := map[*buildsettings.Settings]int{}
	for _, port := range r.inventory.Ports {
		for _, p := range port.Packages {
			old := r.pasts[p.Name].settings
			if old == nil {
				continue
			}
			if _, known := groupOf[old]; !known {
				groupOf[old] = slices.IndexFunc(groups, func(g affected.Query) bool { return g.Old.Equal(*old) })
			}
			if groupOf[old] < 0 {
				groupOf[old] = len(groups)
				groups = append(groups, affected.Query{Old: *old, New: r.query.Present, Tree: r.query.Tree, Progress: r.query.Progress})
			}
			group := &groups[groupOf[old]]
			group.Origins = append(group.Origins, port.Origin)
		}
	}
	for _, group := range groups {
		if group.Old.Equal(group.New) {
			continue
		}
		group.Origins = slices.Compact(group.Origins)
		changes, err := packagediff.FindInstalled(group)
		if err != nil {
			return err
		}
		for _, change := range changes {
			r.Outdated[change.Origin] = change
		}
	}
	return nil
}

// compareOptions goes by what pkg says was built, where the files cannot tell.
func (r *Review) compareOptions(asker *portmake.Asker) error {
	doubted := slices.DeleteFunc(slices.Clone(r.inventory.Ports), func(port Port) bool {
		return !r.pasts[port.Packages[0].Name].doubtsOptions
	})
	if len(doubted) == 0 {
		return nil
	}
	built, err := r.inventory.Pkg.Options()
	if err != nil {
		return err
	}
	doubted = slices.DeleteFunc(doubted, func(port Port) bool { return built[port.Packages[0].Name] == nil })
	changes := parallel.Map(doubted, r.query.Progress, func(port Port) affected.Change {
		return r.switchedOptions(asker, port, built[port.Packages[0].Name])
	})
	for i, change := range changes {
		name := doubted[i].Packages[0].Name
		if change.Effects == nil && change.Doubt == nil {
			r.dropDisprovedPast(name, change.Origin)
			continue
		}
		r.pasts[name] = past{settings: r.pasts[name].settings} // The record must not take the inferred settings for true.
		if _, isKnown := r.Outdated[change.Origin]; !isKnown {
			r.Outdated[change.Origin] = change
		}
	}
	return nil
}

// dropDisprovedPast is for a package that has today's options. If its inferred settings give it others, those were wrong.
func (r *Review) dropDisprovedPast(name, origin string) {
	if slices.ContainsFunc(r.Outdated[origin].Effects, packagediff.IsOptionChange) {
		r.pasts[name] = past{unknown: "make.conf or a file that it includes was edited both before and after its build"}
		delete(r.Outdated, origin)
	}
}

func (r *Review) switchedOptions(asker *portmake.Asker, port Port, built map[string]bool) affected.Change {
	options, err := asker.Port(port.Origin).Options()
	change := affected.Change{Origin: port.Origin, Doubt: err}
	var dialog string
	for _, file := range r.query.Present.Dialogs {
		if file.Path == options.Dialog {
			dialog = file.Path
		}
	}
	for _, option := range options.All {
		if wasOn, existed := built[option]; existed && wasOn != options.IsOn(option) {
			change.Effects = append(change.Effects, affected.Effect{Text: packagediff.OptionChange(option, !wasOn), Place: dialog})
		}
	}
	return change
}

// addProvenance lists a port whose past is unknown, and says of another that it came from a repository.
func (r *Review) addProvenance(port Port) {
	for _, p := range port.Packages {
		change, isOutdated := r.Outdated[port.Origin]
		var text string
		if past := r.pasts[p.Name]; past.settings == nil {
			text = "its old settings are not known: " + past.unknown
		} else if past.repository != "" && isOutdated {
			text = "it came from the repository " + past.repository + ", without your settings"
		} else {
			continue
		}
		change.Origin = port.Origin
		change.Effects = slices.Insert(change.Effects, 0, affected.Effect{Text: text})
		r.Outdated[port.Origin] = change
		return
	}
}

// Remember writes what the review has found into the record, so that the next need not work it out again.
func (r *Review) Remember() error {
	var current []pkg.Package
	inferred := map[*buildsettings.Settings][]pkg.Package{}
	hasOutdatedFlavor := map[string]bool{}
	for _, port := range r.inventory.Ports {
		if _, isOutdated := r.Outdated[port.Origin]; !isOutdated {
			current = append(current, port.Packages...)
			continue
		}
		hasOutdatedFlavor[ports.WithoutFlavor(port.Origin)] = true
		for _, p := range port.Packages {
			if past := r.pasts[p.Name]; past.isInferred {
				inferred[past.settings] = append(inferred[past.settings], p)
			}
		}
	}
	var origins []string
	for _, port := range r.inventory.Ports {
		if origin := ports.WithoutFlavor(port.Origin); !hasOutdatedFlavor[origin] {
			origins = append(origins, origin)
		}
	}
	return r.query.Record().Update(func(known *record.Record) {
		known.KeepOnly(r.inventory.Packages)
		known.Vouch(current, r.query.Present)
		known.Accept(slices.Compact(origins), r.query.Present)
		for settings, packages := range inferred {
			known.Vouch(packages, *settings)
		}
		known.LastSeen = record.Sighting{Settings: r.query.Present, Time: r.query.Gathered}
	})
}
