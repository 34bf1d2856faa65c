package record

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/source"
)

const presentFormat = 3

var errDamaged = fmt.Errorf("not a record of format 1 to %d", presentFormat)

// A storedRecord is the JSON of any format. Data is bytes, which JSON keeps whole in any encoding.
type storedRecord struct {
	Format int `json:"format"`

	// Format 3 has each content once, and each pair of a path and a content once.
	Contents [][]byte           `json:"contents,omitempty"`
	Versions []storedVersion    `json:"versions,omitempty"`
	Accepted []storedAcceptance `json:"accepted,omitempty"`
	// Packages is missing from the records of releases that did not ask pkg.
	Packages *storedPackages `json:"packages,omitempty"`

	// Formats 1 and 2 have the config of all other ports, unless there is NoBase, and format 2 those of single ports.
	Files  []storedFile `json:"files,omitempty"`
	NoBase bool         `json:"no_base,omitempty"`
	Later  []struct {
		Origins []string     `json:"origins"`
		Files   []storedFile `json:"files"`
	} `json:"later,omitempty"`
}

type storedFile struct {
	Path string `json:"path"`
	Data []byte `json:"data"`
}

type storedVersion struct {
	Path    string `json:"path"`
	Content int    `json:"content"`
}

// storedSettings name each file by its index among the versions.
type storedSettings struct {
	Config   []int `json:"config"`
	MakeConf int   `json:"make_conf"`
	Included []int `json:"included"`
	Dialogs  []int `json:"dialogs"`
}

type storedAcceptance struct {
	Origins []string `json:"origins,omitempty"`
	storedSettings
}

type storedPackages struct {
	Started            time.Time       `json:"started,omitzero"`
	CoversRepositories bool            `json:"covers_repositories,omitempty"`
	LastSeen           *storedSighting `json:"last_seen,omitempty"`
	Builds             []storedBuild   `json:"builds,omitempty"`
}

type storedSighting struct {
	Time time.Time `json:"time"`
	storedSettings
}

type storedBuild struct {
	Installs []pkg.Install `json:"installs"`
	storedSettings
}

type encoder struct {
	storedRecord
	contentIndex map[string]int
	versionIndex map[source.File]int
}

func encode(r Record) ([]byte, error) {
	e := encoder{contentIndex: map[string]int{}, versionIndex: map[source.File]int{}}
	e.Format = presentFormat
	for _, a := range r.accepted {
		e.Accepted = append(e.Accepted, storedAcceptance{a.origins, e.settings(a.settings)})
	}
	e.Packages = &storedPackages{Started: r.Started, CoversRepositories: r.CoversRepositories}
	if !r.LastSeen.Time.IsZero() {
		e.Packages.LastSeen = &storedSighting{r.LastSeen.Time, e.settings(r.LastSeen.Settings)}
	}
	for _, b := range r.builds {
		e.Packages.Builds = append(e.Packages.Builds, storedBuild{b.installs, e.settings(b.settings)})
	}
	text, err := json.Marshal(e.storedRecord)
	return append(text, '\n'), err
}

func (e *encoder) settings(s buildsettings.Settings) storedSettings {
	return storedSettings{
		Config:   e.files(s.Config),
		MakeConf: e.file(s.MakeConf),
		Included: e.files(s.Included),
		Dialogs:  e.files(s.Dialogs),
	}
}

func (e *encoder) files(files []source.File) []int {
	indices := []int{}
	for _, file := range files {
		indices = append(indices, e.file(file))
	}
	return indices
}

func (e *encoder) file(file source.File) int {
	if _, known := e.contentIndex[file.Data]; !known {
		e.contentIndex[file.Data] = len(e.Contents)
		e.Contents = append(e.Contents, []byte(file.Data))
	}
	if _, known := e.versionIndex[file]; !known {
		e.versionIndex[file] = len(e.Versions)
		e.Versions = append(e.Versions, storedVersion{file.Path, e.contentIndex[file.Data]})
	}
	return e.versionIndex[file]
}

// decode reads any format. Written is the file's mtime.
func decode(text []byte, written time.Time, tree string) (r Record, err error) {
	var stored storedRecord
	if json.Unmarshal(text, &stored) != nil {
		return Record{}, errDamaged
	}
	switch stored.Format {
	case 1, 2:
		r, err = decodeConfigs(stored, tree)
	case presentFormat:
		r, err = decodeSettings(stored)
	default:
		return Record{}, errDamaged
	}
	if stored.Packages == nil && len(r.accepted) > 0 {
		r.Started, r.CoversRepositories = written, true
		r.LastSeen = Sighting{r.accepted[len(r.accepted)-1].settings, written}
	}
	return r, err
}

// decodeConfigs lets today's files stand in for those that formats 1 and 2 lack.
func decodeConfigs(stored storedRecord, tree string) (r Record, failures error) {
	r.OnlyConfigs = true
	add := func(origins []string, recorded []storedFile) {
		var config []source.File
		for _, file := range recorded {
			config = append(config, source.File{Path: file.Path, Data: string(file.Data)})
		}
		settings, err := buildsettings.Gather(config, tree)
		r.accepted = append(r.accepted, acceptance{origins, settings})
		failures = errors.Join(failures, err)
	}
	if !stored.NoBase {
		add(nil, stored.Files)
	}
	for _, later := range stored.Later {
		add(later.Origins, later.Files)
	}
	return r, failures
}

type decoder struct {
	versions []source.File
	damaged  bool
}

func decodeSettings(stored storedRecord) (Record, error) {
	var d decoder
	for _, v := range stored.Versions {
		if v.Content < 0 || v.Content >= len(stored.Contents) || v.Path != filepath.Clean("/"+v.Path) {
			return Record{}, errDamaged
		}
		d.versions = append(d.versions, source.File{Path: v.Path, Data: string(stored.Contents[v.Content])})
	}
	var r Record
	for _, a := range stored.Accepted {
		r.accepted = append(r.accepted, acceptance{a.Origins, d.settings(a.storedSettings)})
	}
	if packages := stored.Packages; packages != nil {
		r.Started, r.CoversRepositories = packages.Started, packages.CoversRepositories
		if seen := packages.LastSeen; seen != nil {
			r.LastSeen = Sighting{d.settings(seen.storedSettings), seen.Time}
		}
		for _, b := range packages.Builds {
			r.builds = append(r.builds, build{b.Installs, d.settings(b.storedSettings)})
		}
	}
	if d.damaged {
		return Record{}, errDamaged
	}
	return r, nil
}

func (d *decoder) settings(s storedSettings) buildsettings.Settings {
	return buildsettings.Settings{
		Config:   d.files(s.Config),
		MakeConf: d.file(s.MakeConf),
		Included: d.files(s.Included),
		Dialogs:  d.files(s.Dialogs),
	}
}

func (d *decoder) files(indices []int) (files []source.File) {
	for _, i := range indices {
		files = append(files, d.file(i))
	}
	return files
}

func (d *decoder) file(i int) source.File {
	if i < 0 || i >= len(d.versions) {
		d.damaged = true
		return source.File{}
	}
	return d.versions[i]
}
