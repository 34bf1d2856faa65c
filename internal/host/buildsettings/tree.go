package buildsettings

import (
	"cmp"
	"path/filepath"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// A TreeSearch finds PORTSDIR and OVERLAYS as the framework would have them.
type TreeSearch struct {
	Named  string // The tree that the user has named to us, if any. It beats PORTSDIR.
	Config []source.File
	// MayRun has make decide where the text of the settings leaves a doubt.
	MayRun bool
}

// Find returns a tree whose Dir is "" if the machine has none.
// What cannot be read is passed over, since the command that needs it will say so.
func (s TreeSearch) Find() ports.Tree {
	makeConf, _ := readMakeConf(cmp.Or(s.Named, ports.Find()))
	nodes, _ := source.ParseValid(s.Config)
	translation := source.File{Data: string(realmake.Text(nodes, translate.ResolveIn("/")))}
	included, _ := makeconf.Follow("", makeConf, translation)
	others := append(included.Files, translation)

	dirs, dirIsGuess := makeconf.PlainWords("PORTSDIR", makeConf, others)
	overlays, overlaysAreGuess := makeconf.PlainWords("OVERLAYS", makeConf, others)
	if s.MayRun && (dirIsGuess || overlaysAreGuess) {
		if values, err := s.askMake(translation.Data); err == nil {
			dirs, overlays = strings.Fields(values[0]), strings.Fields(values[1])
		}
	}

	tree := ports.Tree{Dir: ports.Find()}
	if dir := strings.Join(dirs, " "); filepath.IsAbs(dir) {
		tree.Dir = filepath.Clean(dir)
	}
	tree.Dir = cmp.Or(s.Named, tree.Dir)
	for _, overlay := range overlays {
		if filepath.IsAbs(overlay) {
			tree.Overlays = append(tree.Overlays, filepath.Clean(overlay))
		}
	}
	return tree
}

func (s TreeSearch) askMake(config string) ([]string, error) {
	bmake, err := realmake.Find()
	if err != nil {
		return nil, err
	}
	rehearsal, err := bmake.Rehearse(realmake.Script{Config: []byte(config)})
	if err != nil {
		return nil, err
	}
	defer rehearsal.Close()
	usual := cmp.Or(s.Named, ports.FindOrUsual())
	place := realmake.Place{AsIf: filepath.Join(usual, ports.Unnamed)}
	defaults := ".BFD.set:=${PORTSDIR:U}\nPORTSDIR?=" + maketext.Literal(usual) + "\nLOCALBASE?=/usr/local\n"
	return rehearsal.InDirectory(place, realmake.WithSystemFiles, []byte(defaults)).Expand("${.BFD.set}", "${OVERLAYS}")
}
