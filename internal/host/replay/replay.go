// Package replay has make read settings of another time, in place of the files on the disk.
package replay

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// A Replay keeps a copy of each file under .BFD.copy, at its own path.
// Under .BFD.absent it marks the files that only the other settings have.
type Replay struct {
	// Config is the one that make reads.
	Config []translate.Node

	script realmake.Script
	// dialogs is make text that has a port read the copies of the dialogs, if it must.
	dialogs string
	remove  func()
}

// New writes the copies of s, for a comparison with other. The caller must close it.
func New(s, other buildsettings.Settings, tree string) (*Replay, error) {
	config, err := s.Nodes()
	if err != nil {
		return nil, err
	}
	if other.ReadsLoader() && !s.ReadsLoader() {
		config = nil // The include has come or gone, and the config with it.
	}
	dir, remove, err := interrupt.TempDir("", "buildflagsd-settings")
	if err != nil {
		return nil, err
	}
	isCopied := map[string]bool{}
	for _, file := range s.Included {
		isCopied[file.Path] = true
	}
	translation := source.File{Data: string(realmake.Text(config, translate.ResolveIn("/")))}
	r := &Replay{Config: config, remove: remove, script: realmake.Script{
		Config:   []byte(redirected(translation, isCopied)),
		MakeConf: dir + "/make.conf",
		Before:   fmt.Appendf(nil, ".BFD.copy=%s/copy\n.BFD.absent=%[1]s/absent\n", maketext.Literal(dir)),
	}}

	files := map[string]string{"/make.conf": redirected(s.MakeConf, isCopied)}
	for _, file := range s.Included {
		files["/copy"+file.Path] = redirected(file, isCopied)
	}
	for _, file := range other.Included {
		files["/absent"+file.Path] = "" // A copy comes first.
	}
	if !slices.Equal(s.Dialogs, other.Dialogs) {
		r.dialogs = ".BFD.dialogs:=" + buildsettings.DialogDirExpression(tree) + "\nPORT_DBDIR=${.BFD.copy}${.BFD.dialogs}\n"
		for _, file := range s.Dialogs {
			files["/copy"+file.Path] = file.Data
		}
	}
	if err := writeAll(dir, files); err != nil {
		remove()
		return nil, err
	}
	return r, nil
}

func writeAll(dir string, files map[string]string) (failures error) {
	for path, text := range files {
		failures = errors.Join(failures, os.MkdirAll(filepath.Dir(dir+path), 0o700), os.WriteFile(dir+path, []byte(text), 0o600))
	}
	return failures
}

// Close removes the copies.
func (r *Replay) Close() { r.remove() }

// WithoutPorts returns an Asker for makes that read the settings and no port.
func (r *Replay) WithoutPorts(tree portmake.Tree) (*portmake.Asker, error) {
	tree.Cache = "" // They need no presets.
	return tree.Rehearse(r.script)
}

// Asker evaluates ports under the settings, with further text at the end of make.conf.
func (r *Replay) Asker(tree portmake.Tree, after string) (*portmake.Asker, error) {
	script := r.script
	script.After = []byte(r.dialogs + after)
	return tree.Rehearse(script)
}
