package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"buildflagsd/cache"
	"buildflagsd/internal/advice/adopt"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/internal/service/inforce"
	"buildflagsd/internal/service/settings"
	"buildflagsd/internal/service/setup"
	"buildflagsd/translate"
)

var setupCommand = command{
	name:      "setup",
	arguments: "[-make-conf FILE] [-mk FILE] [-presets] [-adopt | -undo] [-n]",
	summary:   "Have make read the config, and with -presets evaluate ports faster.",
	example:   "buildflagsd setup -presets",
	run:       runSetup,
}

// A setupRequest is the flags of setup.
type setupRequest struct {
	*invocation
	makeConf, loaderPath          string
	adopt, presets, undo, preview bool
}

func runSetup(in *invocation) error {
	r := setupRequest{invocation: in, makeConf: realmake.Conf()}
	in.pathFlag(&r.makeConf, "make-conf", "the make.conf or mk.conf `file` (default "+r.makeConf+")")
	in.pathFlag(&r.loaderPath, "mk", "where to write buildflags.mk (default `file` "+settings.LoaderFile(true)+")")
	in.flags.BoolVar(&r.adopt, "adopt", false, "also move make.conf's settings into the source")
	in.flags.BoolVar(&r.presets, "presets", false, "also turn presets on in the settings file, and have them made")
	in.flags.BoolVar(&r.undo, "undo", false, "restore make.conf")
	in.flags.BoolVar(&r.preview, "n", false, "show the changes, and make none")
	if err := in.parseFlags(0); err != nil {
		return err
	}
	switch {
	case r.undo && (r.adopt || r.presets):
		return usagef("neither -adopt nor -presets goes with %s", "-undo")
	case r.undo:
		return r.takeBack()
	}
	return r.setUp()
}

func (r setupRequest) takeBack() error {
	changes, warnings, err := setup.PlanUndo(r.makeConf)
	if err != nil {
		return err
	}
	printWarnings(warnings)
	linesMoveBack := len(changes) > 1 // A source changes too.
	if linesMoveBack && !r.preview {
		if s, err := r.settings(); err == nil {
			completeRecord(s)
		}
	}
	return apply(changes, r.preview)
}

func (r setupRequest) setUp() error {
	s, err := r.settings()
	willCreateSettings := r.presets && source.IsMissing(err)
	if err != nil && !willCreateSettings {
		return err
	}
	snapshot := source.Take(s.Cache.Source)
	if err := source.Check(snapshot.Files); err != nil || snapshot.Err != nil {
		return errors.Join(snapshot.Err, err, errors.New("nothing was set up; mend the source first"))
	}
	changes, adoption, err := r.plan(s, snapshot.Files)
	if err != nil {
		return err
	}
	if r.presets {
		turnOn, err := r.planPresets(s)
		if err != nil {
			return err
		}
		changes = append(changes, turnOn...)
		s.Presets.Tree = s.PortsTree()
	}
	for _, note := range adoption.Notes {
		fmt.Println(note)
	}
	if r.preview {
		return apply(changes, true)
	}

	if len(adoption.Lines) > 0 {
		completeRecord(s)
	}
	withoutConfig := settingsSoFar(s, r.makeConf, snapshot.Files)
	if err := applyAndRefresh(changes, s.Cache); err != nil {
		return err
	}
	startRecord(s, withoutConfig)
	if r.presets {
		return bringPresetsIntoForce(s)
	}
	suggestPresets(s)
	return refreshPresets(s)
}

// plan returns the changes to buildflags.mk and make.conf, and with -adopt to the source.
func (r setupRequest) plan(s settings.Settings, config []source.File) (changes []setup.Change, adoption adopt.Result, err error) {
	loaderPath := r.loaderPath
	if loaderPath == "" {
		loaderPath = settings.LoaderFile(r.config == "" && s.HasDefaultPaths())
	}
	loader, err := r.loader(s, "")
	if err != nil {
		return nil, adoption, err
	}
	if s.Cache.Trial {
		if err := tryBeforeSetup(config, r.makeConf, loader); err != nil {
			return nil, adoption, err
		}
	}
	if r.adopt {
		adoption, err = adopt.Plan(adopt.Request{
			MakeConf:   r.makeConf,
			Source:     s.Cache.Source,
			UserSource: cache.UserSource(),
			Cache:      s.Cache.Path,
			Tree:       s.PortsTree(),
			Loader:     loader,
			Outputs:    outputsOfTheSource(s.Cache),
		})
		if err != nil {
			return nil, adoption, err
		}
	}
	changes, err = setup.Plan(r.makeConf, loaderPath, loader, adoption.Adoption)
	return changes, adoption, err
}

// planPresets returns the change to the settings file.
func (r setupRequest) planPresets(s settings.Settings) ([]setup.Change, error) {
	changes, planErr := setup.PlanPresets(cmp.Or(r.config, settings.DefaultFile()))
	if err := cmp.Or(portsTree(s).Check(), planErr); err != nil {
		return nil, fmt.Errorf("nothing was set up: %w", err)
	}
	return changes, nil
}

func suggestPresets(s settings.Settings) {
	tree := s.KnownTree()
	if s.Presets.Tree == "" && ports.HasFramework(tree) {
		notice(fmt.Sprintf("the ports in %s evaluate several times faster after buildflagsd setup -presets", tree))
	}
}

func bringPresetsIntoForce(s settings.Settings) error {
	p, err := inforce.MakePresets(presetsConfig(s))
	if err != nil {
		return err
	}
	printPresets(p)
	if !p.InForce {
		return errReported
	}
	return nil
}

// settingsSoFar returns what the ports were built with, if there is a config that make has not read yet. Otherwise it returns nil.
func settingsSoFar(s settings.Settings, makeConf string, config []source.File) *buildsettings.Settings {
	oldConf, _ := source.Read(makeConf)
	if len(config) == 0 || makeconf.ReadsLoader(oldConf.Data) {
		return nil
	}
	withoutConfig, _ := buildsettings.Gather(nil, s.PortsTree()) // startRecord meets any error too.
	return &withoutConfig
}

// startRecord lets rebuild and affected work at once. The setup is good without it.
func startRecord(s settings.Settings, withoutConfig *buildsettings.Settings) {
	file := recordFile(s)
	if known, err := file.Read(); err != nil || known.IsStarted() {
		return
	}
	present, err := presentSettings(s)
	if err == nil {
		err = installed.StartRecord(file, present, *cmp.Or(withoutConfig, &present), portsTree(s).Tree)
	}
	if err != nil {
		warn("affected has no record to compare with: " + err.Error())
		return
	}
	fmt.Println("record the present settings in " + file.Path)
	if withoutConfig != nil {
		fmt.Println("  no port was built with the config yet; rebuild -n or affected -rebuild -from /dev/null lists those that it changes")
	}
}

func completeRecord(s settings.Settings) {
	if err := recordFile(s).Complete(); err != nil {
		warn("affected will take the moved lines for new: " + err.Error())
	}
}

func outputsOfTheSource(config cache.Config) (paths []string) {
	for _, output := range config.Outputs {
		if output.Source == "" || source.Physical(output.Source) == source.Physical(config.Source) {
			paths = append(paths, output.Path)
		}
	}
	return paths
}

// tryBeforeSetup stands in for the cache's trial, which has nothing to fall back on the first time.
func tryBeforeSetup(files []source.File, makeConf string, loader []byte) error {
	bmake, err := realmake.Find()
	if err != nil {
		return nil // Then there is no make to break.
	}
	read := func(nodes []translate.Node) error {
		_, err := bmake.Try(realmake.Script{
			Config:      realmake.Text(nodes, translate.ResolveIn("/")),
			Loader:      loader,
			MakeConf:    makeConf,
			Environment: realmake.CleanEnvironment(),
		})
		return err
	}
	nodes, _ := source.Parse(files) // They have been checked.
	if err := read(nodes); err != nil && read(nil) == nil {
		return fmt.Errorf("nothing was set up, since the source would stop every make; check -make names the line: %w", err)
	}
	return nil
}

func applyAndRefresh(changes []setup.Change, config cache.Config) error {
	// The cache comes first, so that no make finds the include without it.
	c := cache.New(config)
	if err := c.Refresh(context.Background()).Err(); err != nil {
		return err
	}
	if err := apply(changes, false); err != nil {
		return err
	}
	report := c.Refresh(context.Background()) // The source may have gained lines.
	printWarnings(report.Warnings)
	return report.Err()
}

func apply(changes []setup.Change, preview bool) error {
	if len(changes) == 0 {
		fmt.Println("nothing to change")
	}
	mood := "would "
	if !preview {
		if err := setup.Apply(changes); err != nil {
			return err
		}
		mood = ""
	}
	for _, change := range changes {
		fmt.Println(mood + change.String())
	}
	return nil
}
