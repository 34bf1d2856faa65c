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

// makesPerDialog is about how often a port is evaluated to trim and verify its dialog.
const makesPerDialog = 5

// askPorts trims the dialogs, and returns an error for each that cannot be replaced.
func (d DialogImport) askPorts(dialogs []*dialog) (failures []error, err error) {
	if confs := builderConfs(d.Dir); len(confs) > 0 {
		d = d.forBuilder(confs)
	}
	d.followMoves(dialogs)
	asked := slices.DeleteFunc(slices.Clone(dialogs), (*dialog).isLeftOut)
	d.Tree = d.Tree.Expecting(makesPerDialog*len(asked), d.Config)
	if err := d.askEach(asked, d.Config, d.trim); err != nil {
		return nil, err
	}
	var trimmed []*dialog
	for _, dl := range asked {
		if dl.err == nil {
			trimmed = append(trimmed, dl)
		} else {
			d.Notice(fmt.Sprintf("all saved choices of %s are written: %s", dl.name, source.Summary(dl.err)))
		}
	}
	return d.verifyAll(trimmed, dialogs)
}

// forBuilder returns an import that evaluates ports under poudriere's make.conf files, without this machine's settings.
func (d DialogImport) forBuilder(confs []string) DialogImport {
	d.Notice("these are poudriere's dialogs, so they are compared with " + strings.Join(confs, " and ") +
		"; the lines belong in the source of that file")
	d.Config = nil
	d.Tree.MakeConf = os.DevNull
	for _, conf := range confs {
		d.builderConf += `.include "` + maketext.IncludePath(conf) + "\"\n"
	}
	return d
}

// verifyAll has make confirm the trimmed dialogs under the text for all, since one option can imply another.
// A dialog that fails gets a second try with all its choices.
func (d DialogImport) verifyAll(unconfirmed, all []*dialog) (failures []error, err error) {
	for range 2 {
		imported, _ := translate.Parse("", string(dialogsText(d.Dir, all)))
		if err := d.askEach(unconfirmed, slices.Concat(d.Config, imported), d.verify); err != nil {
			return nil, err
		}
		unconfirmed = slices.DeleteFunc(unconfirmed, func(dl *dialog) bool { return dl.err == nil })
	}
	for _, dl := range unconfirmed {
		failures = append(failures, fmt.Errorf("keep the dialog of %s: %w", dl.name, dl.err))
	}
	return failures, nil
}

// followMoves looks up in MOVED each port that is no longer in the tree.
func (d DialogImport) followMoves(dialogs []*dialog) {
	moves := ports.Moves(d.Tree.Dir)
	for _, dl := range dialogs {
		if dl.isLeftOut() || d.Tree.IsPort(dl.origin) {
			continue
		}
		move, moved := moves[dl.origin]
		isSuccessor := func(other *dialog) bool {
			return other.origin == move.To && filepath.Base(other.path) == filepath.Base(dl.path)
		}
		switch {
		case !moved:
			dl.err = fmt.Errorf("there is no %s in %s", dl.origin, d.Tree.Dir)
		case move.To == "":
			dl.leaveOut("the port was removed on " + move.Date)
		case slices.ContainsFunc(dialogs, isSuccessor):
			dl.leaveOut("the port moved to " + move.To + ", which has a dialog already")
		default:
			d.Notice(fmt.Sprintf("%s moved to %s, which gets its choices", dl.origin, move.To))
			dl.name = ports.OptionsName(move.To)
			dl.origin = move.To
			dl.moved = true
		}
	}
}

// askEach does work for the dialogs in parallel, under config, and leaves the outcome in each dialog's err.
func (d DialogImport) askEach(dialogs []*dialog, config []translate.Node, work func(*portmake.Asker, *dialog) error) error {
	asker, err := d.Tree.Under(config, d.builderConf)
	if err != nil {
		return err
	}
	defer asker.Close()
	outcomes := parallel.Map(dialogs, d.Progress, func(dl *dialog) error { return work(asker, dl) })
	for i, err := range outcomes {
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
	origins := append([]string{dl.origin}, portmake.OtherFlavors(dl.origin, flavors, defaultFlavor)...)
	var readers []string // The flavors that read this dialog.
	var known, needed []string
	dl.wanted = map[string][]string{}
	for _, origin := range origins {
		port := asker.Port(origin)
		saved, err := d.withDialog(port, dl).Options()
		if err != nil {
			return err
		}
		if filepath.Base(saved.Dialog) != filepath.Base(dl.path) {
			continue
		}
		differing, err := choicesThatMatter(port, saved, dl.choices)
		if err != nil {
			return err
		}
		dl.wanted[origin] = saved.On
		readers = append(readers, cmp.Or(ports.Flavor(origin), defaultFlavor))
		known = append(known, saved.All...)
		needed = append(needed, differing...)
	}
	slices.Sort(needed)
	dl.needed = slices.Compact(needed)
	dl.condition = ""
	if readers == nil {
		dl.leaveOut("no flavor of the port reads it")
		return nil
	}
	if len(readers) < len(origins) {
		dl.condition = flavorCondition(readers, defaultFlavor)
	}
	dl.dropUnknownOptions(known)
	return nil
}

// choicesThatMatter returns the options that the dialog sets otherwise than the port's defaults or the present config do.
func choicesThatMatter(port portmake.Port, saved portmake.Options, choices map[string]bool) ([]string, error) {
	configured, configuredErr := port.WithoutDialogs().Options()
	defaults, defaultsErr := port.Defaults(saved.Name)
	if err := cmp.Or(configuredErr, defaultsErr); err != nil {
		return nil, err
	}
	var options []string
	for _, option := range saved.All {
		on, isChosen := choices[option]
		if isChosen && (on != defaults.IsOn(option) || on != configured.IsOn(option)) {
			options = append(options, option)
		}
	}
	return options, nil
}

// withDialog has a port read the dialog. One that has moved would not find the file, and so gets the choices as variables.
func (d DialogImport) withDialog(port portmake.Port, dl *dialog) portmake.Port {
	if !dl.moved {
		return port.With("PORT_DBDIR", d.Dir)
	}
	all := slices.Sorted(maps.Keys(dl.choices))
	return port.WithoutDialogs().
		With("OPTIONS_FILE_SET", dl.listing(all, true)).
		With("OPTIONS_FILE_UNSET", dl.listing(all, false))
}

// verify checks that each flavor has the same options without the dialog. If not, all choices are written from now on.
func (d DialogImport) verify(asker *portmake.Asker, dl *dialog) error {
	for origin, wanted := range dl.wanted {
		options, err := asker.Port(origin).WithoutDialogs().Options()
		if err == nil && !slices.Equal(options.On, wanted) {
			err = fmt.Errorf("%s would have the options %q, not %q; a line of the config, of make.conf or of options.local wins",
				origin, options.On, wanted)
		}
		if err != nil {
			dl.useAll()
			return err
		}
	}
	return nil
}
