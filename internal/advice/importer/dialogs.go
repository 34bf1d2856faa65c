package importer

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// A DialogImport turns what make config has saved into config.
type DialogImport struct {
	Dir      string
	Tree     portmake.Tree
	Config   []translate.Node // The result will follow this.
	Progress parallel.Progress
	Notice   func(text string) // Hears of each dialog that is not trimmed, or not carried over.

	builderConf string // Make text that reads the builder's settings.
}

// A dialog is one port's saved choices.
type dialog struct {
	name, origin string
	choices      map[string]bool
	needed       []string            // The options to write.
	wanted       map[string][]string // What is on with the dialog, by flavor.
	err          error
}

var savedChoice = lazy.Regexp(`(?m)^OPTIONS_FILE_(UN)?SET\s*\+?=(.*)$`)

// Run returns the text even with an error, which names the ports whose options would change.
func (d DialogImport) Run() ([]byte, error) {
	dialogs, err := d.read()
	if err != nil {
		return nil, err
	}
	if err := d.Tree.Check(); err != nil {
		d.Notice(fmt.Sprintf("%v; without the ports' defaults, every saved choice is written", err))
		return dialogsText(d.Dir, dialogs), nil
	}
	if confs := builderConfs(d.Dir); len(confs) > 0 {
		d.Notice("these are poudriere's dialogs, so they are compared with " + strings.Join(confs, " and ") + "; the lines belong in the source of that file")
		d.Config, d.Tree.MakeConf = nil, os.DevNull
		for _, conf := range confs {
			d.builderConf += `.include "` + maketext.IncludePath(conf) + "\"\n"
		}
	}
	moves := ports.Moves(d.Tree.Dir)
	dialogs = slices.DeleteFunc(dialogs, func(dl *dialog) bool { return !d.findPort(dl, moves) })
	d.Tree = d.Tree.Expecting(5*len(dialogs), d.Config)
	if err := d.each(dialogs, d.Config, d.trim); err != nil {
		return nil, err
	}
	var asked []*dialog
	for _, dl := range dialogs {
		if dl.err != nil {
			d.Notice(fmt.Sprintf("all saved choices of %s are written: %s", dl.name, source.Summary(dl.err)))
		} else {
			asked = append(asked, dl)
		}
	}
	// One option can imply another, so make has the last word. Then the whole dialog is tried.
	for range 2 {
		lines, _ := translate.Parse("", string(dialogsText(d.Dir, dialogs)))
		if err := d.each(asked, slices.Concat(d.Config, lines), d.verify); err != nil {
			return nil, err
		}
		asked = slices.DeleteFunc(asked, func(dl *dialog) bool { return dl.err == nil })
	}
	var failures []error
	for _, dl := range asked {
		failures = append(failures, fmt.Errorf("keep the dialog of %s: %w", dl.name, dl.err))
	}
	return dialogsText(d.Dir, dialogs), errors.Join(failures...)
}

// builderConfs returns the make.conf files that apply wherever a directory such as jail-tree-options does, the general one first.
func builderConfs(dir string) []string {
	prefix, isOptions := strings.CutSuffix(filepath.Base(dir), "options")
	if !isOptions {
		return nil
	}
	confs := []string{filepath.Join(filepath.Dir(dir), "make.conf")}
	found, _ := filepath.Glob(filepath.Join(filepath.Dir(dir), "*-make.conf"))
	slices.SortStableFunc(found, func(a, b string) int { return strings.Count(a, "-") - strings.Count(b, "-") })
	for _, conf := range found {
		names := strings.Split(strings.TrimSuffix(filepath.Base(conf), "-make.conf"), "-")
		if !slices.ContainsFunc(names, func(name string) bool { return !strings.Contains("-"+prefix, "-"+name+"-") }) {
			confs = append(confs, conf)
		}
	}
	return slices.DeleteFunc(confs, func(conf string) bool { return !source.StatOf(conf).Exists() })
}

func (d DialogImport) read() ([]*dialog, error) {
	entries, err := os.ReadDir(d.Dir)
	if err != nil {
		return nil, err
	}
	var dialogs []*dialog
	for _, entry := range entries {
		file, err := source.Read(filepath.Join(d.Dir, entry.Name(), "options"))
		if source.IsMissing(err) {
			continue
		} else if err != nil {
			return nil, err
		}
		text, _ := translate.Decode(file.Path, file.Data)
		dl := &dialog{name: entry.Name(), choices: map[string]bool{}}
		for _, match := range savedChoice().FindAllStringSubmatch(text, -1) {
			for option := range strings.FieldsSeq(match[2]) {
				on, seen := dl.choices[option]
				dl.choices[option] = match[1] == "" && (on || !seen)
			}
		}
		if dl.useAll(); !maketext.IsPlain(dl.name+strings.Join(dl.needed, "")) || ports.OptionsOwner(dl.name+"_SET") == "" {
			d.Notice(file.Path + " is left out: it is not as make config writes it")
			continue
		}
		dialogs = append(dialogs, dl)
	}
	if len(dialogs) == 0 {
		return nil, fmt.Errorf("%s has no saved dialogs; name /var/db/ports, or an options directory of poudriere", d.Dir)
	}
	return dialogs, nil
}

func (dl *dialog) useAll() { dl.needed = slices.Sorted(maps.Keys(dl.choices)) }

// findPort reports whether the dialog is still worth a line.
func (d DialogImport) findPort(dl *dialog, moves map[string]ports.Move) bool {
	dl.origin = ports.OriginOf(dl.name)
	if ports.IsPort(d.Tree.Dir, dl.origin) {
		return true
	} else if _, moved := moves[dl.origin]; moved {
		d.Notice(fmt.Sprintf("%s is left out: the port has moved or is gone, so its dialog does nothing", dl.name))
		return false
	}
	dl.err = fmt.Errorf("there is no %s in %s", dl.origin, d.Tree.Dir) // It may be in an overlay.
	return true
}

func (d DialogImport) each(dialogs []*dialog, config []translate.Node, work func(*portmake.Asker, *dialog) error) error {
	asker, err := d.Tree.Under(config, d.builderConf)
	if err != nil {
		return err
	}
	defer asker.Close()
	for i, err := range parallel.Map(dialogs, d.Progress, func(dl *dialog) error { return work(asker, dl) }) {
		dialogs[i].err = err
	}
	return nil
}

// trim keeps the choices that differ from the port's default, or from what the present config gives it.
func (d DialogImport) trim(asker *portmake.Asker, dl *dialog) error {
	if dl.err != nil {
		return dl.err
	}
	flavors, err := asker.Port(dl.origin).Expand(portmake.FlavorQuestions...)
	if err != nil {
		return err
	}
	needed := map[string]bool{}
	dl.wanted = map[string][]string{}
	for _, origin := range portmake.Flavors(dl.origin, flavors) {
		port := asker.Port(origin)
		saved, savedErr := port.With("PORT_DBDIR", d.Dir).Options()
		configured, configuredErr := port.WithoutDialogs().Options()
		defaults, defaultsErr := port.Defaults(dl.name)
		if err := cmp.Or(savedErr, configuredErr, defaultsErr); err != nil {
			return err
		}
		dl.wanted[origin] = saved.On
		for option, on := range dl.choices {
			if slices.Contains(saved.All, option) && (on != defaults.IsOn(option) || on != configured.IsOn(option)) {
				needed[option] = true
			}
		}
	}
	dl.needed = slices.Sorted(maps.Keys(needed))
	return nil
}

func (d DialogImport) verify(asker *portmake.Asker, dl *dialog) error {
	for origin, wanted := range dl.wanted {
		options, err := asker.Port(origin).WithoutDialogs().Options()
		if err == nil && !slices.Equal(options.On, wanted) {
			err = fmt.Errorf("%s would have the options %q, not %q; a line of the config, of make.conf or of options.local wins", origin, options.On, wanted)
		}
		if err != nil {
			dl.useAll()
			return err
		}
	}
	return nil
}

func dialogsText(dir string, dialogs []*dialog) []byte {
	text := fmt.Appendf(nil, "# The options that make config had saved in %q.\n", dir)
	for _, dl := range dialogs {
		for _, list := range []string{"SET", "UNSET"} {
			options := slices.DeleteFunc(slices.Clone(dl.needed), func(option string) bool { return dl.choices[option] != (list == "SET") })
			if len(options) > 0 {
				text = fmt.Appendf(text, "%s_%s+=\t%s\n", dl.name, list, strings.Join(options, " "))
			}
		}
	}
	return text
}
