package installed

import (
	"os"
	"path/filepath"
	"slices"
	"sort"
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
	history    history.History

	published []time.Time          // When each config of the history came into force.
	changed   map[string]time.Time // When each makefile was last written, made or removed.
	dialogs   time.Time            // The same for the latest of all dialogs.
	turns     []time.Time          // All times at which the settings may have changed, in order.
	pasts     map[int]past         // By the number of turns before.
}

func newTimeline(q Query, r record.Record) *timeline {
	t := &timeline{
		present:    q.Present,
		sourcePath: q.Source,
		record:     r,
		history:    history.Beside(q.Tree.Cache),
		changed:    map[string]time.Time{},
		pasts:      map[int]past{},
	}
	t.published = t.history.Times()
	t.turns = append([]time.Time{r.Started, r.LastSeen.Time}, t.published...)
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
	builtAt, err := t.buildTimes(inv, vouched)
	pasts := map[string]past{}
	for _, port := range inv.Ports {
		for _, p := range port.Packages {
			ofOrigin := accepted(port.Origin)
			isOlderThanRecord := builtAt[p.Name].Before(t.record.Started) && ofOrigin != nil
			switch {
			case vouched[p.Install] != nil:
				pasts[p.Name] = past{settings: vouched[p.Install]}
			case p.Repository != "" && !(isOlderThanRecord && t.record.CoversRepositories):
				pasts[p.Name] = past{settings: &none, repository: p.Repository}
			case isOlderThanRecord:
				pasts[p.Name] = past{settings: ofOrigin}
			default:
				pasts[p.Name] = t.pastAt(builtAt[p.Name])
			}
		}
	}
	return pasts, err
}

// buildTimes returns when each package was installed. Pkg has only the second.
// Where the settings changed within that second, the package's newest file tells which came first.
func (t *timeline) buildTimes(inv Inventory, vouched map[pkg.Install]*buildsettings.Settings) (map[string]time.Time, error) {
	hasTurn := map[int64]bool{}
	for _, turn := range t.turns {
		hasTurn[turn.Unix()] = true
	}
	times := map[string]time.Time{}
	var tooClose []string
	for _, p := range inv.Packages {
		times[p.Name] = time.Unix(p.Time, 0)
		if hasTurn[p.Time] && vouched[p.Install] == nil {
			tooClose = append(tooClose, p.Name)
		}
	}
	if tooClose == nil {
		return times, nil
	}
	files, err := inv.Pkg.Files(tooClose...)
	for name, paths := range files {
		for _, path := range paths {
			info, err := os.Lstat(path)
			if err == nil && info.ModTime().Unix() == times[name].Unix() && info.ModTime().After(times[name]) {
				times[name] = info.ModTime()
			}
		}
	}
	return times, err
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

func (t *timeline) infer(moment time.Time) past {
	seen := t.record.LastSeen.Settings
	then := inference{timeline: t, moment: moment}
	s := buildsettings.Settings{
		Config:   then.config(),
		MakeConf: source.File{Path: t.present.MakeConf.Path},
		Included: then.files(seen.Included, t.present.Included),
		Dialogs:  t.present.Dialogs,
	}
	if seen.MakeConf.Data != "" || t.present.MakeConf.Data != "" {
		seen.MakeConf.Path = s.MakeConf.Path
		s.MakeConf.Data = then.content(s.MakeConf.Path, seen.MakeConf.Data, t.present.MakeConf.Data)
	}
	if then.unknownFile != "" {
		return past{unknown: then.unknownFile + " has been written since it was built"}
	}
	return past{settings: &s, isInferred: true, doubtsOptions: then.guessed || t.dialogs.After(moment)}
}

// An inference works out the files of one moment.
type inference struct {
	*timeline
	moment time.Time
	// guessed is set once a file is taken to have been edited only once since it was last seen.
	guessed     bool
	unknownFile string
}

// config takes the source and its drop-ins from the history. Only the user's own file is not there.
func (in *inference) config() []source.File {
	seen, present := in.record.LastSeen.Settings.Config, in.present.Config
	count := countUpTo(in.published, in.moment)
	if count == 0 {
		return in.files(seen, present)
	}
	published, err := in.history.Config(in.published[count-1])
	if err != nil {
		return in.files(seen, present)
	}
	isPublished := func(file source.File) bool {
		return file.Path == in.sourcePath || filepath.Dir(file.Path) == source.DropInDir(in.sourcePath)
	}
	own := in.files(slices.DeleteFunc(slices.Clone(seen), isPublished), slices.DeleteFunc(slices.Clone(present), isPublished))
	return append(own, published...)
}

// files returns each that was there at the moment, with the content that it had.
func (in *inference) files(seen, present []source.File) (then []source.File) {
	contentIn := func(files []source.File, path string) string {
		if i := slices.IndexFunc(files, func(file source.File) bool { return file.Path == path }); i >= 0 {
			return files[i].Data
		}
		return ""
	}
	done := map[string]bool{}
	for _, file := range slices.Concat(present, seen) {
		if done[file.Path] {
			continue
		}
		done[file.Path] = true
		now := contentIn(present, file.Path)
		if !slices.Contains(present, file) && source.StatOf(file.Path).Exists() {
			now = file.Data // It is no longer included, which says nothing of when that ended.
		}
		data := in.content(file.Path, contentIn(seen, file.Path), now)
		isThereAndEmpty := slices.Contains(present, source.File{Path: file.Path})
		if data != "" || isThereAndEmpty {
			then = append(then, source.File{Path: file.Path, Data: data})
		}
	}
	return then
}

// content chooses between a file's text when it was last seen, and its text today.
func (in *inference) content(path, seen, present string) string {
	if !in.changed[path].After(in.moment) {
		return present
	}
	wasSeenBefore := !in.record.LastSeen.Time.IsZero() && !in.record.LastSeen.Time.After(in.moment)
	// A file that was written and yet is as it was may have held anything in between.
	wasRestored := seen == present && present != ""
	if !wasSeenBefore || wasRestored {
		in.unknownFile = path
	}
	in.guessed = true
	return seen
}
