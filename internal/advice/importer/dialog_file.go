package importer

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// A dialog is one file of saved choices: a port's, or that of one of its flavors.
type dialog struct {
	path         string
	name, origin string // Of the port, as it is called today.
	moved        bool
	choices      map[string]bool

	needed    []string            // The options to write.
	condition string              // Unless it is "", for the flavors that read the file.
	wanted    map[string][]string // What is on with the dialog, by flavor.
	lost      string              // Unless it is "", what is not carried over.
	err       error               // Why the port could not be asked, or does not agree.
}

// readDialogs reads dir/*/options, and those of flavors, such as dir/*/gtk-options.
func readDialogs(dir string) ([]*dialog, error) {
	if _, err := os.ReadDir(dir); err != nil {
		return nil, err
	}
	paths, _ := filepath.Glob(maketext.EscapeGlob(dir) + "/*/*options")
	var dialogs []*dialog
	own, _ := filepath.Glob(maketext.EscapeGlob(dir) + "/*/*options.local")
	for _, path := range own {
		dialogs = append(dialogs, &dialog{path: path})
		dialogs[len(dialogs)-1].leaveOut("make config did not write it; keep it, or move its lines by hand")
	}
	for _, path := range paths {
		file, err := source.Read(path)
		if err != nil {
			return nil, err
		}
		dialogs = append(dialogs, parseDialog(file))
	}
	if len(dialogs) == 0 {
		return nil, fmt.Errorf("%s has no saved dialogs; name /var/db/ports, or an options directory of poudriere", dir)
	}
	return dialogs, nil
}

func parseDialog(file source.File) *dialog {
	dl := &dialog{path: file.Path, name: filepath.Base(filepath.Dir(file.Path)), choices: map[string]bool{}}
	dl.origin = ports.OriginOf(dl.name)
	text, err := translate.Decode(file.Path, file.Data)
	isUsual := err == nil && ports.OptionsOwner(dl.name+"_SET") != ""
	for _, line := range makeconf.Lines(text) {
		if line.Variable != "OPTIONS_FILE_SET" && line.Variable != "OPTIONS_FILE_UNSET" {
			isUsual = isUsual && (line.Kind == makeconf.Comment || strings.HasPrefix(line.Variable, "_"))
			continue
		}
		for option := range strings.FieldsSeq(line.Value) {
			on, seen := dl.choices[option]
			dl.choices[option] = line.Variable == "OPTIONS_FILE_SET" && (on || !seen)
		}
	}
	dl.useAll()
	flavor, ofFlavor := strings.CutSuffix(filepath.Base(file.Path), "-options")
	if !maketext.IsPlain(dl.name + flavor + strings.Join(dl.needed, "")) {
		dl.leaveOut("it is not as make config writes it")
	} else if !isUsual {
		dl.lost = "its lines that make config does not write are left out"
	}
	if ofFlavor { // Until the port has been asked.
		dl.condition = flavorCondition([]string{flavor}, "")
	}
	return dl
}

func (dl *dialog) useAll() { dl.needed = slices.Sorted(maps.Keys(dl.choices)) }

func (dl *dialog) leaveOut(why string) {
	dl.lost, dl.choices, dl.needed = "all of it is left out: "+why, nil, nil
}

// listing returns those of the options that are on, or off.
func (dl *dialog) listing(options []string, on bool) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(options), func(option string) bool { return dl.choices[option] != on }), " ")
}

// flavorCondition names the default flavor, for which a plain build has no FLAVOR yet when the config is read.
func flavorCondition(flavors []string, defaultFlavor string) string {
	var tests []string
	for _, flavor := range flavors {
		tests = append(tests, fmt.Sprintf(`${FLAVOR:U%s} == "%s"`, defaultFlavor, flavor))
	}
	return strings.Join(tests, " || ")
}

func dialogsText(dir string, dialogs []*dialog) []byte {
	text := fmt.Appendf(nil, "# The options that make config had saved in %q.\n", dir)
	for _, dl := range dialogs {
		if dl.lost != "" {
			text = fmt.Appendf(text, "# %q: %s\n", strings.TrimPrefix(dl.path, dir+"/"), dl.lost)
		}
		var lines string
		for _, list := range []string{"SET", "UNSET"} {
			if options := dl.listing(dl.needed, list == "SET"); options != "" {
				lines += fmt.Sprintf("%s_%s+=\t%s\n", dl.name, list, options)
			}
		}
		if lines != "" && dl.condition != "" {
			lines = ".if " + dl.condition + "\n" + lines + ".endif\n"
		}
		text = append(text, lines...)
	}
	return text
}
