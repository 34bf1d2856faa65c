package installed

import (
	"os"
	"path/filepath"
	"slices"
	"sort"
	"strings"
	"time"

	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/history"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/record"
	"buildflagsd/internal/host/source"
)

// A past is what is known of the settings that a package was built with.
type past struct {
	// settings is nil if they cannot be known, and then unknown says why.
	settings *buildsettings.Settings
	unknown  string
	// repository is set for a package that came from one, and so has none of the user's settings.
	repository string
	// isInferred is set if the settings follow from the time of the install, and the record does not have them yet.
	isInferred bool
	// doubtsOptions is set if a dialog may have been edited and restored unseen. Pkg knows the options that were built.
	doubtsOptions bool
}

// A timeline knows when the user's files changed.
type timeline struct {
	present    buildsettings.Settings
	sourcePath string
	record     record.Record
	// These histories have the config and make.conf, and when each version came into force.
	configs, makeConfs         history.History
	configTimes, makeConfTimes []time.Time

	changed map[string]time.Time // When each makefile was last written, made or removed.
	dialogs time.Time            // The same for the latest of all dialogs.
	turns   []time.Time          // All times at which the settings may have changed, in order.
	pasts   map[int]past         // By the number of turns before.
}

func newTimeline(q Query, r record.Record) *timeline {
	t := &timeline{
		present:    q.Present,
		sourcePath: q.Source,
		record:     r,
		configs:    history.OfConfig(q.Tree.Cache),
		makeConfs:  history.OfMakeConf(q.Tree.Cache),
		changed:    map[string]time.Time{},
		pasts:      map[int]past{},
	}
	t.configTimes, t.makeConfTimes = t.configs.Times(), t.makeConfs.Times()
	t.turns = slices.Concat([]time.Time{r.LastSeen.Time}, t.configTimes, t.makeConfTimes)
	for _, file := range slices.Concat(q.Present.Makefiles(), r.LastSeen.Settings.Makefiles()) {
		t.changed[file.Path] = lastChange(file.Path)
		t.turns = append(t.turns, t.changed[file.Path])
	}
	paths := slices.Clone(q.Present.DialogDirs)
	for _, file := range slices.Concat(q.Present.Dialogs, r.LastSeen.Settings.Dialogs) {
		paths = append(paths, file.Path, filepath.Dir(file.Path))
	}
	for _, path := range paths {
		if changed := lastChange(path); changed.After(t.dialogs) {
			t.dialogs = changed
		}
	}
	t.turns = append(t.turns, t.dialogs)
	slices.SortFunc(t.turns, time.Time.Compare)
	return t
}

// lastChange takes the ctime, since a restored file keeps an old mtime. A removal shows in the directory above.
func lastChange(path string) time.Time {
	stat := source.StatOf(path)
	for !stat.Exists() && stat.Path != filepath.Dir(stat.Path) {
		stat = source.StatOf(filepath.Dir(stat.Path))
	}
	return stat.Changed
}

// pastsOf returns the past of each package, by its name.
func (t *timeline) pastsOf(inv Inventory) (map[string]past, error) {
	vouched, accepted := t.record.ByInstall(), t.record.ByOrigin()
	none := t.present.None()
	var recent []string
	for _, p := range inv.Matching(nil) {
		if vouched[p.Install] == nil && p.Repository == "" && p.Time >= t.record.Started.Unix() {
			recent = append(recent, p.Name)
		}
	}
	files, err := filesOf(inv.Pkg, recent)

	pasts := map[string]past{}
	for _, port := range inv.Ports {
		for _, p := range port.Packages {
			built, ofOrigin := buildTime(p, files[p.Name]), accepted(port.Origin)
			// Pkg has only the second of an install. Within the record's own second, the files tell which came first.
			isOlderThanRecord := p.Time <= t.record.Started.Unix() && built.Before(t.record.Started) && ofOrigin != nil
			switch {
			case vouched[p.Install] != nil:
				pasts[p.Name] = past{settings: vouched[p.Install]}
			case p.Repository != "" && !(isOlderThanRecord && t.record.CoversRepositories):
				pasts[p.Name] = past{settings: &none, repository: p.Repository}
			case isOlderThanRecord:
				pasts[p.Name] = past{settings: ofOrigin}
			default:
				pasts[p.Name] = t.pastAt(built)
			}
		}
	}
	return pasts, err
}

func filesOf(tool pkg.Tool, names []string) (pkg.Lists, error) {
	if len(names) == 0 {
		return nil, nil
	}
	return tool.Files(names...)
}

// buildTime returns when a package was staged, which its files keep as their mtimes.
// That can be long before its install, as after "make", an edit, and "make install".
func buildTime(p pkg.Package, files []string) (built time.Time) {
	// The framework writes these itself, so they spare a look at all the others.
	isLicense := func(path string) bool { return strings.HasPrefix(path, p.Prefix+"/share/licenses/") }
	if slices.ContainsFunc(files, isLicense) {
		files = slices.DeleteFunc(slices.Clone(files), func(path string) bool { return !isLicense(path) })
	}
	for _, path := range files {
		// A file that is newer than the install has been edited.
		info, err := os.Lstat(path)
		isAsInstalled := err == nil && info.Mode().IsRegular() && info.ModTime().Unix() <= p.Time
		if isAsInstalled && info.ModTime().After(built) {
			built = info.ModTime()
		}
	}
	if built.IsZero() {
		return time.Unix(p.Time, 0)
	}
	return built
}

// countUpTo returns how many of the times, which are in order, are not after moment.
func countUpTo(times []time.Time, moment time.Time) int {
	return sort.Search(len(times), func(i int) bool { return times[i].After(moment) })
}

// pastAt returns the same past for all moments between two turns, so that their packages are compared together.
func (t *timeline) pastAt(moment time.Time) past {
	period := countUpTo(t.turns, moment)
	if _, known := t.pasts[period]; !known {
		t.pasts[period] = t.infer(moment)
	}
	return t.pasts[period]
}
