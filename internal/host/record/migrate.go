package record

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"buildflagsd/internal/base/beside"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/source"
)

// Before format 4, packages had no notes, and their settings were worked out from times. This file does that one last
// time, and vouches for the result. The first write then makes it format 4, and removes the histories.

// earlyPackages is the key "packages" of format 3.
type earlyPackages struct {
	// Started is when the record began. The settings of an origin hold for the packages from before.
	Started            time.Time `json:"started"`
	CoversRepositories bool      `json:"covers_repositories"`
	LastSeen           *struct {
		Time time.Time `json:"time"`
		storedSettings
	} `json:"last_seen"`
	Builds []struct {
		Installs []pkg.Install `json:"installs"`
		storedSettings
	} `json:"builds"`
}

type migration struct {
	file               File
	started            time.Time
	coversRepositories bool
	lastSeen           *buildsettings.Settings
	lastSeenAt         time.Time
	configs, makeConfs []historyEntry
}

// migrate vouches for each installed package whose settings an earlier release would have known.
func (f File) migrate(r *Record, stored storedRecord) error {
	tool, err := pkg.Find()
	if errors.Is(err, pkg.ErrMissing) {
		return nil
	}
	installed, err := tool.Installed()
	if err != nil {
		return fmt.Errorf("%s is of an earlier release, and cannot be read without the packages: %w", f.Path, err)
	}
	m, err := f.newMigration(r, stored)
	if err != nil {
		return err
	}
	byOrigin := r.ByOrigin()
	hashes := map[*buildsettings.Settings]string{}
	byHand := map[string]*buildsettings.Settings{}
	for _, p := range installed {
		old := byOrigin(p.Port())
		isOlderThanRecord := p.Time <= m.started.Unix() && old != nil
		if !p.IsPort() || r.BuiltWith(p) != "" || p.Repository != "" && !(isOlderThanRecord && m.coversRepositories) {
			continue
		}
		if !isOlderThanRecord {
			old = m.settingsAt(time.Unix(p.Time+1, 0), byHand)
		}
		if old == nil {
			continue
		}
		if hashes[old] == "" {
			hashes[old] = r.Store(*old)
		}
		r.Vouch([]pkg.Package{p}, hashes[old])
	}
	return nil
}

// newMigration also takes over the installs that were vouched for.
func (f File) newMigration(r *Record, stored storedRecord) (migration, error) {
	m := migration{file: f, configs: f.history(beside.ConfigHistory), makeConfs: f.history(beside.MakeConfHistory)}
	if len(r.accepted) > 0 {
		m.lastSeen = &r.accepted[len(r.accepted)-1].settings
	}
	early := stored.Packages
	if early == nil { // Then -accept may have written it, for packages of any source.
		m.started, m.coversRepositories = source.StatOf(f.Path).Modified, true
		m.lastSeenAt = m.started
		return m, nil
	}
	m.started, m.coversRepositories = early.Started, early.CoversRepositories
	d := newDecoder(stored)
	if early.LastSeen != nil {
		seen := d.settings(early.LastSeen.storedSettings)
		m.lastSeen, m.lastSeenAt = &seen, early.LastSeen.Time
	}
	for _, build := range early.Builds {
		hash := r.Store(d.settings(build.storedSettings))
		for _, install := range build.Installs {
			r.Vouch([]pkg.Package{{Install: install}}, hash)
		}
	}
	return m, d.err
}

// settingsAt returns what a build by hand had just before a moment. Equal answers share a pointer, by way of known.
func (m migration) settingsAt(moment time.Time, known map[string]*buildsettings.Settings) *buildsettings.Settings {
	if m.lastSeen == nil {
		return nil
	}
	config, makeConf := latestBefore(moment, m.configs), latestBefore(moment, m.makeConfs)
	// A file that is older than the install was read as it is today.
	var unchanged []string
	for _, file := range m.lastSeen.PlainMakefiles() {
		if source.StatOf(file.Path).Changed.Before(moment) {
			unchanged = append(unchanged, file.Path)
		}
	}
	key := fmt.Sprint(config.since, makeConf.since, unchanged)
	if known[key] == nil {
		known[key] = m.assemble(config, makeConf, unchanged)
	}
	s := known[key]
	if dialogs := dialogsAt(moment, m.lastSeen.Dialogs, s.Dialogs); !slices.Equal(dialogs, s.Dialogs) {
		own := *s
		own.Dialogs = dialogs
		return &own
	}
	return s
}

// assemble starts from today's files, and puts back those that have changed since.
func (m migration) assemble(config, makeConf historyEntry, unchanged []string) *buildsettings.Settings {
	seen := *m.lastSeen
	files := seen.Config
	if config.files != nil { // It lacks the user's own file, which comes first.
		files = config.files
		if len(seen.Config) > 0 && filepath.Base(seen.Config[0].Path) == ".buildflags.conf" {
			files = append(seen.Config[:1:1], files...)
		}
	}
	s, err := buildsettings.Gather(files, m.file.tree)
	if err != nil {
		return &seen
	}
	s.Patches = nil // Their past is not known, and so counts as unchanged.
	if !slices.Contains(unchanged, seen.MakeConf.Path) {
		s.MakeConf = seen.MakeConf
		if len(makeConf.files) == 1 && makeConf.since.After(m.lastSeenAt) {
			s.MakeConf = makeConf.files[0]
		}
	}
	for _, file := range seen.Included {
		if !slices.Contains(unchanged, file.Path) {
			s.Included = slices.DeleteFunc(s.Included, func(other source.File) bool { return other.Path == file.Path })
			s.Included = append(s.Included, file)
		}
	}
	return &s
}

// dialogsAt takes today's dialogs where they are older than the moment, and else those that were last seen.
func dialogsAt(moment time.Time, seen, present []source.File) (then []source.File) {
	isTaken := map[string]bool{}
	for _, file := range present {
		if source.StatOf(file.Path).Changed.Before(moment) {
			then = append(then, file)
			isTaken[file.Path] = true
		}
	}
	for _, file := range seen {
		if !isTaken[file.Path] {
			then = append(then, file)
		}
	}
	return then
}

// A historyEntry is the config or make.conf, and when it came into force.
type historyEntry struct {
	since time.Time
	files []source.File
}

func latestBefore(moment time.Time, history []historyEntry) (latest historyEntry) {
	for _, entry := range history {
		if entry.since.Before(moment) && entry.since.After(latest.since) {
			latest = entry
		}
	}
	return latest
}

// historyFiles returns the paths that end in a suffix and a time.
func (f File) historyFiles(suffix string) map[string]time.Time {
	times := map[string]time.Time{}
	entries, _ := os.ReadDir(filepath.Dir(f.cache))
	for _, entry := range entries {
		ending, isOurs := strings.CutPrefix(entry.Name(), filepath.Base(f.cache)+suffix)
		if nanoseconds, err := strconv.ParseInt(ending, 10, 64); isOurs && err == nil {
			times[f.cache+suffix+ending] = time.Unix(0, nanoseconds)
		}
	}
	return times
}

func (f File) history(suffix string) (history []historyEntry) {
	for path, since := range f.historyFiles(suffix) {
		var stored struct {
			Files []storedFile `json:"files"`
		}
		if text, err := os.ReadFile(path); err == nil && json.Unmarshal(text, &stored) == nil {
			history = append(history, historyEntry{since, append([]source.File{}, filesOf(stored.Files)...)})
		}
	}
	return history
}

func (f File) removeHistories() {
	for _, suffix := range []string{beside.ConfigHistory, beside.MakeConfHistory} {
		for path := range f.historyFiles(suffix) {
			os.Remove(path)
		}
	}
}
