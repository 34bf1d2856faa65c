package affected

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"buildflagsd/internal/host/source"
)

const presentFormat = 3

// A storedRecord is the JSON of any format. Data is bytes, which JSON keeps whole in any encoding.
type storedRecord struct {
	Format int `json:"format"`

	// Format 3 has each content once, and each pair of a path and a content once.
	Contents [][]byte           `json:"contents,omitempty"`
	Versions []storedVersion    `json:"versions,omitempty"`
	Accepted []storedAcceptance `json:"accepted,omitempty"`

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

// A storedAcceptance names each file by its index among the versions.
type storedAcceptance struct {
	Origins  []string `json:"origins,omitempty"`
	Config   []int    `json:"config"`
	MakeConf int      `json:"make_conf"`
	Included []int    `json:"included"`
	Dialogs  []int    `json:"dialogs"`
}

func (r Record) encode() ([]byte, error) {
	stored := storedRecord{Format: presentFormat}
	contents, versions := map[string]int{}, map[source.File]int{}
	indices := func(files ...source.File) []int {
		list := []int{}
		for _, file := range files {
			if _, known := contents[file.Data]; !known {
				contents[file.Data], stored.Contents = len(stored.Contents), append(stored.Contents, []byte(file.Data))
			}
			if _, known := versions[file]; !known {
				versions[file], stored.Versions = len(stored.Versions), append(stored.Versions, storedVersion{file.Path, contents[file.Data]})
			}
			list = append(list, versions[file])
		}
		return list
	}
	for _, a := range r.accepted {
		s := a.settings
		accepted := storedAcceptance{a.origins, indices(s.Config...), indices(s.MakeConf)[0], indices(s.Included...), indices(s.Dialogs...)}
		stored.Accepted = append(stored.Accepted, accepted)
	}
	text, err := json.Marshal(stored)
	return append(text, '\n'), err
}

func readRecord(path, tree string) (Record, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return Record{}, err
	}
	var stored storedRecord
	if err := json.Unmarshal(text, &stored); err == nil && (stored.Format == 1 || stored.Format == 2) {
		return stored.withTodaysFiles(tree)
	} else if err == nil && stored.Format == presentFormat {
		if r, isWhole := stored.decode(); isWhole {
			return r, nil
		}
	}
	return Record{}, fmt.Errorf("%s: not a record of format 1 to %d; name the old config with -from, or run affected -accept", path, presentFormat)
}

func (stored storedRecord) decode() (r Record, isWhole bool) {
	var versions []source.File
	for _, v := range stored.Versions {
		if v.Content < 0 || v.Content >= len(stored.Contents) || v.Path != filepath.Clean("/"+v.Path) {
			return Record{}, false
		}
		versions = append(versions, source.File{Path: v.Path, Data: string(stored.Contents[v.Content])})
	}
	files := func(indices []int) (list []source.File) {
		for _, i := range indices {
			list = append(list, versions[i])
		}
		return list
	}
	for _, a := range stored.Accepted {
		if slices.ContainsFunc(slices.Concat(a.Config, []int{a.MakeConf}, a.Included, a.Dialogs), func(i int) bool { return i < 0 || i >= len(versions) }) {
			return Record{}, false
		}
		s := Settings{Config: files(a.Config), MakeConf: versions[a.MakeConf], Included: files(a.Included), Dialogs: files(a.Dialogs)}
		r.accepted = append(r.accepted, acceptance{a.Origins, s})
	}
	return r, true
}

func (stored storedRecord) withTodaysFiles(tree string) (r Record, failures error) {
	r.OnlyConfigs = true
	add := func(origins []string, recorded []storedFile) {
		var config []source.File
		for _, file := range recorded {
			config = append(config, source.File{Path: file.Path, Data: string(file.Data)})
		}
		s, err := Gather(config, tree)
		r.accepted, failures = append(r.accepted, acceptance{origins, s}), errors.Join(failures, err)
	}
	if !stored.NoBase {
		add(nil, stored.Files)
	}
	for _, later := range stored.Later {
		add(later.Origins, later.Files)
	}
	return r, failures
}
