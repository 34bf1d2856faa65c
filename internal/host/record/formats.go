package record

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/source"
)

const presentFormat = 4

var errDamaged = fmt.Errorf("not a record of format 1 to %d", presentFormat)

// A storedRecord is the JSON of any format. Data is bytes, which JSON keeps whole in any encoding.
type storedRecord struct {
	Format int `json:"format"`

	// Formats 3 and 4 have each content once, and each pair of a path and a content once.
	Contents [][]byte           `json:"contents,omitempty"`
	Versions []storedVersion    `json:"versions,omitempty"`
	Accepted []storedAcceptance `json:"accepted,omitempty"`
	// Format 4 has these two, and format 3 may have Packages in their place.
	Hashed []storedHashed `json:"hashed,omitempty"`
	Memory
	Packages *earlyPackages `json:"packages,omitempty"`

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
	Patches  []int `json:"patches,omitempty"`
}

type storedAcceptance struct {
	Origins []string `json:"origins,omitempty"`
	storedSettings
}

type storedHashed struct {
	Hash    string        `json:"hash"`
	Vouched []pkg.Install `json:"vouched,omitempty"`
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
	vouched := map[string][]pkg.Install{}
	for install, hash := range r.vouched {
		vouched[hash] = append(vouched[hash], install)
	}
	for _, each := range r.hashed {
		slices.SortFunc(vouched[each.hash], func(a, b pkg.Install) int { return strings.Compare(a.Name, b.Name) })
		e.Hashed = append(e.Hashed, storedHashed{each.hash, vouched[each.hash], e.settings(each.settings)})
	}
	e.Memory = r.Memory
	text, err := json.Marshal(e.storedRecord)
	return append(text, '\n'), err
}

func (e *encoder) settings(s buildsettings.Settings) storedSettings {
	return storedSettings{
		Config:   e.files(s.Config),
		MakeConf: e.file(s.MakeConf),
		Included: e.files(s.Included),
		Dialogs:  e.files(s.Dialogs),
		Patches:  e.files(s.Patches),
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

// decode reads any format.
func (f File) decode(text []byte) (r Record, err error) {
	var stored storedRecord
	if json.Unmarshal(text, &stored) != nil {
		return Record{}, errDamaged
	}
	switch stored.Format {
	case 1, 2:
		r, err = decodeConfigs(stored, f.tree)
	case 3, presentFormat:
		r, err = decodeSettings(stored)
	default:
		return Record{}, errDamaged
	}
	if err == nil && stored.Format < presentFormat {
		err = f.migrate(&r, stored)
	}
	return r, err
}

func filesOf(stored []storedFile) (files []source.File) {
	for _, file := range stored {
		files = append(files, source.File{Path: file.Path, Data: string(file.Data)})
	}
	return files
}

// decodeConfigs lets today's files stand in for those that formats 1 and 2 lack.
func decodeConfigs(stored storedRecord, tree string) (r Record, failures error) {
	r.OnlyConfigs = true
	add := func(origins []string, recorded []storedFile) {
		settings, err := buildsettings.Gather(filesOf(recorded), tree)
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
	err      error
}

func newDecoder(stored storedRecord) *decoder {
	d := new(decoder)
	for _, v := range stored.Versions {
		if v.Content < 0 || v.Content >= len(stored.Contents) || v.Path != filepath.Clean("/"+v.Path) {
			return &decoder{err: errDamaged}
		}
		d.versions = append(d.versions, source.File{Path: v.Path, Data: string(stored.Contents[v.Content])})
	}
	return d
}

func decodeSettings(stored storedRecord) (Record, error) {
	d := newDecoder(stored)
	r := Record{Memory: stored.Memory, vouched: map[pkg.Install]string{}}
	for _, a := range stored.Accepted {
		r.accepted = append(r.accepted, acceptance{a.Origins, d.settings(a.storedSettings)})
	}
	for _, each := range stored.Hashed {
		r.hashed = append(r.hashed, hashedSettings{each.Hash, d.settings(each.storedSettings)})
		for _, install := range each.Vouched {
			r.vouched[install] = each.Hash
		}
	}
	return r, d.err
}

func (d *decoder) settings(s storedSettings) buildsettings.Settings {
	return buildsettings.Settings{
		Config:   d.files(s.Config),
		MakeConf: d.file(s.MakeConf),
		Included: d.files(s.Included),
		Dialogs:  d.files(s.Dialogs),
		Patches:  d.files(s.Patches),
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
		d.err = errDamaged
		return source.File{}
	}
	return d.versions[i]
}
