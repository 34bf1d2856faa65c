package main

import (
	"errors"
	"fmt"
	"os"

	"buildflagsd/internal/advice/importer"
	"buildflagsd/internal/host/ports"
)

var importCommand = command{
	name:      "import",
	arguments: "[-from make|portconf] [-tree DIR] FILE",
	summary:   "Print a make.conf, mk.conf or ports.conf as a buildflags.conf.",
	example:   "buildflagsd import /etc/make.conf",
	run:       runImport,
}

func runImport(in *invocation) error {
	from := in.flags.String("from", "", "the file's `kind`: make, or portconf (default portconf for a ports.conf)")
	tree := ports.Find()
	in.treeFlag(&tree)
	if _, err := in.parse(1); err != nil {
		return err
	}
	if len(in.operands) == 0 {
		return usageError{errors.New("name the file to import")}
	}
	if *from != "" && *from != "make" && *from != "portconf" {
		return usagef("-from takes make or portconf, not %q", *from)
	}
	files, err := readFiles(in.operands)
	if err != nil {
		return err
	}
	var text []byte
	if file := files[0]; *from == "portconf" || *from == "" && importer.LooksLikePortconf(file.Path) {
		text, err = importer.FromPortconf(file.Path, file.Data, tree)
	} else {
		text, err = importer.FromMake(file.Path, file.Data)
		if lines := importer.Imported(file.Data); len(lines) > 0 {
			fmt.Fprintf(os.Stderr, "buildflagsd: once this is in your config, remove these lines from %s, or they count twice: %s\n"+
				"buildflagsd: for the system's make.conf, setup -adopt does both\n", file.Path, importer.Ranges(lines))
		}
	}
	return errors.Join(printText(text), err)
}
