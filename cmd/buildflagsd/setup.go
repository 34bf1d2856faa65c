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

func runSetup(in *invocation) error {
	makeConf, loaderPath := realmake.Conf(), ""
	in.pathFlag(&makeConf, "make-conf", "the make.conf or mk.conf `file` (default "+makeConf+")")
	in.pathFlag(&loaderPath, "mk", "where to write buildflags.mk (default `file` "+settings.LoaderFile(true)+")")
	adopting := in.flags.Bool("adopt", false, "also move make.conf's settings into the source")
	withPresets := in.flags.Bool("presets", false, "also turn presets on in the settings file, and have them made")
	undo := in.flags.Bool("undo", false, "restore make.conf")
	preview := in.flags.Bool("n", false, "show the changes, and make none")
	if err := in.parseFlags(0); err != nil {
		return err
	}
	if *undo && (*adopting || *withPresets) {
		return usagef("neither -adopt nor -presets goes with %s", "-undo")
	} else if *undo {
		changes, warnings, err := setup.PlanUndo(makeConf)
		if err != nil {
			return err
		}
		printWarnings(warnings)
		if s, err := in.settings(); err == nil && !*preview && len(changes) > 1 {
			completeRecord(s)
		}
		return apply(changes, *preview)
	}

	settingsFile := cmp.Or(in.config, settings.DefaultFile())
	s, err := in.settings()
	if err != nil && !(*withPresets && source.IsMissing(err)) {
		return err
	}
	snapshot := source.Take(s.Cache.Source)
	if err := source.Check(snapshot.Files); err != nil || snapshot.Err != nil {
		return errors.Join(snapshot.Err, err, errors.New("nothing was set up; mend the source first"))
	}
	if loaderPath == "" {
		loaderPath = settings.LoaderFile(in.config == "" && s.HasDefaultPaths())
	}
	loader, err := in.loader(s, "")
	if err != nil {
		return err
	}
	if s.Cache.Trial {
		if err := tryBeforeSetup(snapshot.Files, makeConf, loader); err != nil {
			return err
		}
	}
	var adoption adopt.Result
	if *adopting {
		if adoption, err = adopt.Plan(adopt.Request{
			MakeConf: makeConf, Source: s.Cache.Source, UserSource: cache.UserSource(), Cache: s.Cache.Path, Tree: s.PortsTree(), Loader: loader,
			Outputs: outputsOfTheSource(s.Cache),
		}); err != nil {
			return err
		}
	}
	changes, err := setup.Plan(makeConf, loaderPath, loader, adoption.Adoption)
	if err != nil {
		return err
	}
	if *withPresets {
		turnOn, err := setup.PlanPresets(settingsFile)
		if err := cmp.Or(portsTree(s).Check(), err); err != nil {
			return fmt.Errorf("nothing was set up: %w", err)
		}
		changes, s.Presets.Tree = append(changes, turnOn...), s.PortsTree()
	}
	for _, note := range adoption.Notes {
		fmt.Println(note)
	}
	if *preview {
		return apply(changes, true)
	}
	if len(adoption.Lines) > 0 {
		completeRecord(s)
	}
	withoutConfig := settingsSoFar(s, makeConf, snapshot.Files)
	if err := applyAndRefresh(changes, s.Cache); err != nil {
		return err
	}
	startRecord(s, withoutConfig)
	if *withPresets {
		return bringPresetsIntoForce(s)
	} else if tree := s.KnownTree(); s.Presets.Tree == "" && ports.HasFramework(tree) {
		notice(fmt.Sprintf("the ports in %s evaluate several times faster after buildflagsd setup -presets", tree))
	}
	return refreshPresets(s)
}

func bringPresetsIntoForce(s settings.Settings) error {
	p, err := inforce.MakePresets(presetsConfig(s))
	if err != nil {
		return err
	}
	if printPresets(p); !p.InForce {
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
	if file.Exists() {
		return
	}
	present, err := presentSettings(s)
	if err == nil {
		err = installed.StartRecord(file, present, withoutConfig, s.PortsTree())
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
