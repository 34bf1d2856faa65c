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
	Notice   func(text string) // Hears of each dialog that is not trimmed, or that goes to another port.

	builderConf string // Make text that reads the builder's settings.
}

// Run returns the text even with an error, which names all that is not carried over and the ports whose options would change.
func (d DialogImport) Run() ([]byte, error) {
	dialogs, err := readDialogs(d.Dir)
	if err != nil {
		return nil, err
	}
	var failures []error
	if err := d.Tree.Check(); err != nil {
		d.Notice(fmt.Sprintf("%v; without the ports' defaults, every saved choice is written", err))
	} else if failures, err = d.askPorts(dialogs); err != nil {
		return nil, err
	}
	for _, dl := range dialogs {
		if dl.lost != "" {
			failures = append(failures, fmt.Errorf("%s: %s", dl.path, dl.lost))
		}
	}
	return dialogsText(d.Dir, dialogs), errors.Join(failures...)
}

// askPorts trims the dialogs, and returns an error for each that cannot be replaced.
func (d DialogImport) askPorts(dialogs []*dialog) (failures []error, err error) {
	if confs := builderConfs(d.Dir); len(confs) > 0 {
		d.Notice("these are poudriere's dialogs, so they are compared with " + strings.Join(confs, " and ") + "; the lines belong in the source of that file")
		d.Config, d.Tree.MakeConf = nil, os.DevNull
		for _, conf := range confs {
			d.builderConf += `.include "` + maketext.IncludePath(conf) + "\"\n"
		}
	}
	d.findPorts(dialogs)
	asked := slices.DeleteFunc(slices.Clone(dialogs), func(dl *dialog) bool { return dl.choices == nil })
	d.Tree = d.Tree.Expecting(5*len(asked), d.Config)
	if err := d.each(asked, d.Config, d.trim); err != nil {
		return nil, err
	}
	asked = slices.DeleteFunc(asked, func(dl *dialog) bool {
		if dl.err != nil {
			d.Notice(fmt.Sprintf("all saved choices of %s are written: %s", dl.name, source.Summary(dl.err)))
		}
		return dl.err != nil
	})
	// One option can imply another, so make has the last word. Then the whole dialog is tried.
	for range 2 {
		lines, _ := translate.Parse("", string(dialogsText(d.Dir, dialogs)))
		if err := d.each(asked, slices.Concat(d.Config, lines), d.verify); err != nil {
			return nil, err
		}
		asked = slices.DeleteFunc(asked, func(dl *dialog) bool { return dl.err == nil })
	}
	for _, dl := range asked {
		failures = append(failures, fmt.Errorf("keep the dialog of %s: %w", dl.name, dl.err))
	}
	return failures, nil
}

// findPorts follows MOVED.
func (d DialogImport) findPorts(dialogs []*dialog) {
	moves := ports.Moves(d.Tree.Dir)
	for _, dl := range dialogs {
		move, moved := moves[dl.origin]
		isSuccessor := func(other *dialog) bool {
			return other.origin == move.To && filepath.Base(other.path) == filepath.Base(dl.path)
		}
		switch {
		case dl.choices == nil || ports.IsPort(d.Tree.Dir, dl.origin):
		case !moved:
			dl.err = fmt.Errorf("there is no %s in %s", dl.origin, d.Tree.Dir) // It may be in an overlay.
		case move.To == "":
			dl.leaveOut("the port was removed on " + move.Date)
		case slices.ContainsFunc(dialogs, isSuccessor):
			dl.leaveOut("the port moved to " + move.To + ", which has a dialog already")
		default:
			d.Notice(fmt.Sprintf("%s moved to %s, which gets its choices", dl.origin, move.To))
			dl.name, dl.origin, dl.moved = ports.OptionsName(move.To), move.To, true
		}
	}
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
	flavors, defaultFlavor, err := asker.Port(dl.origin).Flavors()
	if err != nil {
		return err
	}
	flavored := append([]string{dl.origin}, portmake.OtherFlavors(dl.origin, flavors, defaultFlavor)...)
	var readers []string
	needed, gone := map[string]bool{}, maps.Clone(dl.choices)
	dl.wanted = map[string][]string{}
	for _, origin := range flavored {
		port := asker.Port(origin)
		saved, err := d.withDialog(port, dl).Options()
		if err != nil {
			return err
		} else if filepath.Base(saved.Dialog) != filepath.Base(dl.path) {
			continue
		}
		configured, configuredErr := port.WithoutDialogs().Options()
		defaults, defaultsErr := port.Defaults(saved.Name)
		if err := cmp.Or(configuredErr, defaultsErr); err != nil {
			return err
		}
		dl.wanted[origin] = saved.On
		readers = append(readers, cmp.Or(ports.Flavor(origin), defaultFlavor))
		for _, option := range saved.All {
			on, isChosen := dl.choices[option]
			if delete(gone, option); isChosen && (on != defaults.IsOn(option) || on != configured.IsOn(option)) {
				needed[option] = true
			}
		}
	}
	dl.needed, dl.condition = slices.Sorted(maps.Keys(needed)), ""
	switch {
	case readers == nil:
		dl.leaveOut("no flavor of the port reads it")
		return nil
	case len(readers) < len(flavored):
		dl.condition = flavorCondition(readers, defaultFlavor)
	}
	if len(gone) > 0 {
		maps.DeleteFunc(dl.choices, func(option string, _ bool) bool { _, isGone := gone[option]; return isGone })
		dl.lost = strings.TrimPrefix(dl.lost+"; the port no longer has "+strings.Join(slices.Sorted(maps.Keys(gone)), ", "), "; ")
	}
	return nil
}

func (d DialogImport) withDialog(port portmake.Port, dl *dialog) portmake.Port {
	if !dl.moved {
		return port.With("PORT_DBDIR", d.Dir)
	}
	all := slices.Sorted(maps.Keys(dl.choices))
	return port.WithoutDialogs().With("OPTIONS_FILE_SET", dl.listing(all, true)).With("OPTIONS_FILE_UNSET", dl.listing(all, false))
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
