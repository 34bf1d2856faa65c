package main

import (
	"debug/elf"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A content is a file's data, or a symlink's target.
type content struct {
	Data []byte
	Link string
}

func readFile(path string) (r record, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return r, err
	}
	err = json.Unmarshal(text, &r)
	return r, err
}

// packStage packs a stage directory. Each line of the manifest has a letter of pkg query, and its values.
func packStage(manifest, stage, output string) error {
	r := record{
		Fields:   map[string]string{"t": "0", "a": "0", "k": "0", "V": "0", "sb": "1"},
		Lists:    map[string][][]string{},
		Contents: map[string]content{},
	}
	text, err := os.ReadFile(manifest)
	for line := range strings.Lines(string(text)) {
		words := append(strings.Fields(line), "")
		if strings.Contains("AOd", words[0]) {
			r.Lists[words[0]] = append(r.Lists[words[0]], words[1:])
		} else {
			r.Fields[words[0]] = words[1]
		}
	}
	walkErr := filepath.WalkDir(stage, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		return r.pack(path, strings.TrimPrefix(path, stage))
	})
	text, jsonErr := json.Marshal(r)
	return errors.Join(err, walkErr, jsonErr, os.WriteFile(output, text, 0o644))
}

// save packs an installed package.
func (r record) save(dir string) (err error) {
	saved := record{Fields: r.Fields, Lists: map[string][][]string{}, Contents: map[string]content{}}
	for _, letter := range []string{"A", "O", "d"} {
		saved.Lists[letter] = r.Lists[letter]
	}
	for _, file := range r.Lists["F"] {
		err = errors.Join(err, saved.pack(file[0], file[0]))
	}
	text, jsonErr := json.Marshal(saved)
	return errors.Join(err, jsonErr, os.WriteFile(dir+"/saved.pkg", text, 0o644))
}

func (r record) pack(staged, path string) error {
	r.Lists["F"] = append(r.Lists["F"], []string{path})
	if target, err := os.Readlink(staged); err == nil {
		r.Contents[path] = content{Link: target}
		return nil
	}
	data, err := os.ReadFile(staged)
	r.Contents[path] = content{Data: data}
	if binary, err := elf.Open(staged); err == nil {
		defer binary.Close()
		for letter, tag := range map[string]elf.DynTag{"b": elf.DT_SONAME, "B": elf.DT_NEEDED} {
			names, _ := binary.DynString(tag)
			for _, name := range names {
				r.Lists[letter] = append(r.Lists[letter], []string{name})
			}
		}
	}
	return err
}

func (c content) unpack(path string) error {
	err := os.MkdirAll(filepath.Dir(path), 0o755)
	os.Remove(path)
	if c.Link != "" {
		return errors.Join(err, os.Symlink(c.Link, path))
	}
	return errors.Join(err, os.WriteFile(path, c.Data, 0o755))
}
