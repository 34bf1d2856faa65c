package affected

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// A replay has make read some settings in place of the files on the disk.
// It keeps a copy of each file under .BFD.copy, at its own path, and marks
// under .BFD.absent those that only the other settings have.
type replay struct {
	nodes  []translate.Node
	script realmake.Script
	// dialogs is make text that has a port read the copies of the dialogs, if it must.
	dialogs string
	remove  func()
}

const (
	// A path with .. in it would lead through directories that have no copy.
	tidyModifiers   = `tW:C,/[^/]*[^/.]/[.][.]/,/,:C,/[^/]*[^/.]/[.][.]/,/,:C,/[^/]*[^/.]/[.][.]/,/,:C,/[^/]*[^/.]/[.][.]/,/,`
	includeTemplate = `.BFD.written=%s
.BFD.file=${.BFD.written:` + tidyModifiers + `}
.if exists(${.BFD.copy}${.BFD.file})
.include "${.BFD.copy}${.BFD.file}"
.elif !exists(${.BFD.absent}${.BFD.file})
%s
.endif`
	existsTemplate = `(exists(${.BFD.copy}${%s:L:` + tidyModifiers + `}) || exists(%[1]s) && !exists(${.BFD.absent}${%[1]s:L:` + tidyModifiers + `}))`
	// Make keeps no list of these exports.
	exportTemplate = `
.for .name in %s
environment.${.name}:=${${.name}}
.endfor`
)

// directivesVariable stands for lines that act without setting a variable that we can see.
const directivesVariable = ".DIRECTIVES"

func newReplay(s, other Settings, tree string) (*replay, error) {
	if other.readsLoader() && !s.readsLoader() {
		s.Config = nil // The include has come or gone, and the config with it.
	}
	nodes, err := source.ParseValid(s.Config)
	if err != nil {
		return nil, err
	}
	dir, remove, err := interrupt.TempDir("", "buildflagsd-settings")
	if err != nil {
		return nil, err
	}
	put := func(path, text string) {
		err = errors.Join(err, os.MkdirAll(filepath.Dir(dir+path), 0o700), os.WriteFile(dir+path, []byte(text), 0o600))
	}
	copies := map[string]bool{}
	for _, file := range s.Included {
		copies[file.Path] = true
	}
	r := &replay{nodes: nodes, remove: remove, script: realmake.Script{
		Config:   []byte(redirected(source.File{Data: string(realmake.Text(nodes, translate.ResolveIn("/")))}, copies)),
		MakeConf: dir + "/make.conf",
		Before:   fmt.Appendf(nil, ".BFD.copy=%s/copy\n.BFD.absent=%[1]s/absent\n", maketext.Literal(dir)),
	}}
	put("/make.conf", redirected(s.MakeConf, copies))
	for _, file := range s.Included {
		put("/copy"+file.Path, redirected(file, copies))
	}
	for _, file := range other.Included {
		put("/absent"+file.Path, "") // A copy comes first.
	}
	if !slices.Equal(s.Dialogs, other.Dialogs) {
		r.dialogs = ".BFD.dialogs:=" + dialogDir(tree) + "\nPORT_DBDIR=${.BFD.copy}${.BFD.dialogs}\n"
		for _, file := range s.Dialogs {
			put("/copy"+file.Path, file.Data)
		}
	}
	if err != nil {
		remove()
		return nil, err
	}
	return r, nil
}

// asker evaluates ports under the settings, with further text at the end of make.conf.
func (r *replay) asker(tree portmake.Tree, after string) (*portmake.Asker, error) {
	script := r.script
	script.After = []byte(r.dialogs + after)
	return tree.Rehearse(script)
}

// redirected returns a makefile that includes the copies, and shows its directives in variables.
func redirected(file source.File, copies map[string]bool) string {
	text := makeconf.Anchored(file)
	var guards []string
	for _, line := range makeconf.Lines(text) {
		if path := line.Include().Path; line.IncludesLoader() {
			guards = append(guards, "exists("+path+")", "1")
		} else if path != "" {
			guards = append(guards, "exists("+path+")", fmt.Sprintf(existsTemplate, path))
		}
	}
	asRecorded := strings.NewReplacer(guards...)
	return makeconf.Rewritten(text, func(line makeconf.Line) string {
		word, args := line.Directive()
		switch include := line.Include(); {
		case line.IncludesLoader():
			return realmake.IncludeLoader
		case include.Path != "" && !include.System:
			return redirectedInclude(line, filepath.Dir(file.Path), copies)
		case line.Kind == makeconf.Control:
			return asRecorded.Replace(line.Raw)
		case word == "export-env" || word == "export-literal":
			return shown(line) + fmt.Sprintf(exportTemplate, args)
		case line.Variable == ".MAKE.JOBS", strings.HasPrefix(line.Variable, ".BFD."): // The translation has guards of its own.
		case strings.Contains(word, "export"), line.Kind != makeconf.Command && strings.HasPrefix(line.Code, ".MAKE"), strings.HasPrefix(line.Variable, "."),
			line.Variable == "BUILDFLAGS_CONF", line.Variable == "BUILDFLAGS_USER": // These two swap the config for one that we do not know.
			return shown(line)
		}
		return line.Raw
	})
}

func shown(line makeconf.Line) string {
	return directivesVariable + "+=" + line.Dotted() + "\n" + line.Raw
}

func redirectedInclude(line makeconf.Line, beside string, copies map[string]bool) string {
	path, original := line.Include().Path, line.Raw
	if !filepath.IsAbs(path) && !maketext.StartsExpression(path) {
		neighbour := filepath.Join(beside, path)
		if copies[neighbour] || filepath.IsAbs(neighbour) && maketext.HasExpression(path) {
			return fmt.Sprintf(includeTemplate, maketext.Literal(beside)+"/"+path, `.sinclude "`+path+`"`)
		}
		path = "${.CURDIR}/" + path
	}
	return fmt.Sprintf(includeTemplate, path, original)
}
