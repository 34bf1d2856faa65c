package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"buildflagsd/cache"
	"buildflagsd/internal/advice/importer"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
	"buildflagsd/internal/service/settings"
)

var importCommand = command{
	name:      "import",
	arguments: "[-from make|portconf|options] [-tree DIR] FILE|DIR",
	summary:   "Print a make.conf, a ports.conf or saved option dialogs as a buildflags.conf.",
	example:   "buildflagsd import -from options /var/db/ports",
	run:       runImport,
}

func runImport(in *invocation) error {
	from := in.flags.String("from", "", "the `kind` of input: make, portconf or options (default guessed, from the first two)")
	in.treeFlag()
	s, err := in.parse(1)
	switch {
	case err != nil:
		return err
	case len(in.operands) == 0:
		return usageError{errors.New("name the file to import")}
	case *from == "options":
		return importDialogs(in.operands[0], s)
	case *from != "" && *from != "make" && *from != "portconf":
		return usagef("-from takes make, portconf or options, not %q", *from)
	}
	if info, err := os.Stat(in.operands[0]); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a directory; for saved dialogs, add -from options", in.operands[0])
	}
	files, err := readFiles(in.operands)
	if err != nil {
		return err
	}
	file := files[0]
	isPortconf, mayBePortconf := importer.LooksLikePortconf(file.Path, file.Data)
	if *from == "portconf" || *from == "" && isPortconf {
		return importPortconf(file, s.KnownTree())
	}
	if mayBePortconf && *from == "" {
		notice("some lines look like portconf's; if this is a ports.conf, add -from portconf")
	}
	return importMakeConf(file)
}

func importPortconf(file source.File, tree string) error {
	text, err := importer.FromPortconf(file.Path, file.Data, tree)
	if tree != "" {
		notice("these settings hold only under " + tree + ", so not in a builder whose ports are elsewhere; " +
			"for synth add | /xports/* to the first line, and for poudriere | */ports/* | /overlays/*")
	}
	return errors.Join(printText(text), err)
}

func importMakeConf(file source.File) error {
	text, err := importer.FromMake(file.Path, file.Data)
	if lines := importer.Imported(file.Data); len(lines) > 0 {
		notice("once this is in your config, remove these lines from " + file.Path + ", or they count twice: " + makeconf.Ranges(lines))
		notice("for the system's make.conf, setup -adopt does both")
	}
	return errors.Join(printText(text), err)
}

func importDialogs(dir string, s settings.Settings) error {
	config, err := parsed(source.InForce(cache.UserSource(), s.Cache.Source))
	if err != nil {
		return err
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return err
	}
	text, err := importer.DialogImport{Dir: dir, Tree: portsTree(s), Config: config, Progress: progress(), Notice: notice}.Run()
	if text != nil {
		notice("add this to the end of your config. Nothing was deleted, and the dialogs in " + dir + " win over it until you remove them")
	}
	return errors.Join(printText(text), err)
}
