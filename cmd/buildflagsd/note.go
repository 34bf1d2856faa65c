package main

import (
	"fmt"

	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/record"
)

var noteCommand = command{
	name:      "note",
	arguments: "[-tree DIR] USER-FILE DIALOG",
	summary:   "For buildflags.mk: record the settings of one port's build, and print their hash.",
	example:   "buildflagsd note ~/.buildflags.conf /var/db/ports/www_firefox/options",
	run:       runNote,
	forMake:   true,
}

func runNote(in *invocation) error {
	in.treeFlag()
	if err := in.parseFlags(2); err != nil {
		return err
	} else if len(in.operands) < 2 {
		return usagef("%s needs the user's file and the port's dialog", "note")
	}
	s, _ := in.settings() // Make has named the paths.
	all, err := buildsettings.Present(in.operands[0], s.Cache.Source, s.PortsTree())
	if err != nil {
		return err
	}
	own := all.WithDialog(buildsettings.DialogName(in.operands[1]))
	fmt.Println(own.Hash())

	// Not every user can write the record. The note is still good for as long as these settings are today's.
	known, err := recordFile(s).Read()
	if _, isKnown := known.ByHash()[own.Hash()]; err == nil && !isKnown {
		err = recordFile(s).Update(func(r *record.Record) { r.Store(own) })
	}
	if err != nil {
		warn(err.Error())
	}
	return nil
}
