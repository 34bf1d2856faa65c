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
	handWritten, _ := filepath.Glob(maketext.EscapeGlob(dir) + "/*/*options.local")
	for _, path := range handWritten {
		dl := &dialog{path: path}
		dl.leaveOut("make config did not write it; keep it, or move its lines by hand")
		dialogs = append(dialogs, dl)
	}
	for _, path := range paths {
		file, err := source.Read(path)
		if err != nil {
			return nil, err
		}
		dialogs = append(dialogs, parseDialog(file))
	}
	if len(dialogs) == 0 {
		return nil, fmt.Errorf("%s has no saved dialogs, which are files such as www_firefox/options", dir)
	}
	return dialogs, nil
}

func parseDialog(file source.File) *dialog {
	name := filepath.Base(filepath.Dir(file.Path))
	dl := &dialog{path: file.Path, name: name, origin: ports.OriginOf(name), choices: map[string]bool{}}
	text, decodeErr := translate.Decode(file.Path, file.Data)
	hasOtherLines := dl.readChoices(text)
	dl.useAll()

	flavor, isOfFlavor := strings.CutSuffix(filepath.Base(file.Path), "-options")
	isNamedAfterPort := ports.OptionsOwner(name+"_SET") != ""
	switch {
	case !maketext.IsPlain(name + flavor + strings.Join(dl.needed, "")):
		dl.leaveOut("it is not as make config writes it")
	case decodeErr != nil || !isNamedAfterPort || hasOtherLines:
		dl.lost = "its lines that make config does not write are left out"
	}
	if isOfFlavor { // Until the port has been asked.
		dl.condition = flavorCondition([]string{flavor}, "")
	}
	return dl
}

// readChoices takes the lines such as OPTIONS_FILE_SET+=X11, and reports whether some are not from make config.
func (dl *dialog) readChoices(text string) (hasOtherLines bool) {
	for _, line := range makeconf.Lines(text) {
		switch {
		case line.Variable == "OPTIONS_FILE_SET":
			for option := range strings.FieldsSeq(line.Value) {
				if _, isChosen := dl.choices[option]; !isChosen { // UNSET wins, in whatever order.
					dl.choices[option] = true
				}
			}
		case line.Variable == "OPTIONS_FILE_UNSET":
			for option := range strings.FieldsSeq(line.Value) {
				dl.choices[option] = false
			}
		case line.Kind == makeconf.Comment || strings.HasPrefix(line.Variable, "_"):
			// Make config also writes _OPTIONS_READ and _FILE_COMPLETE_OPTIONS_LIST.
		default:
			hasOtherLines = true
		}
	}
	return hasOtherLines
}

func (dl *dialog) useAll() { dl.needed = slices.Sorted(maps.Keys(dl.choices)) }

func (dl *dialog) leaveOut(why string) {
	dl.lost = "all of it is left out: " + why
	dl.choices = nil
	dl.needed = nil
}

func (dl *dialog) isLeftOut() bool { return dl.choices == nil }

// dropUnknownOptions forgets the choices for options that are not among the port's.
func (dl *dialog) dropUnknownOptions(known []string) {
	var gone []string
	for _, option := range slices.Sorted(maps.Keys(dl.choices)) {
		if !slices.Contains(known, option) {
			gone = append(gone, option)
			delete(dl.choices, option)
		}
	}
	if len(gone) == 0 {
		return
	}
	if dl.lost != "" {
		dl.lost += "; "
	}
	dl.lost += "the port no longer has " + strings.Join(gone, ", ")
}

// listing returns those of the options that are on, or off.
func (dl *dialog) listing(options []string, on bool) string {
	var listed []string
	for _, option := range options {
		if dl.choices[option] == on {
			listed = append(listed, option)
		}
	}
	return strings.Join(listed, " ")
}

// flavorCondition returns a test such as ${FLAVOR:Uqt5} == "gtk". It names the default flavor,
// since a plain build has no FLAVOR yet when the config is read.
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
		text = append(text, dl.configLines()...)
	}
	return text
}

// configLines returns the lines that take the dialog's place, such as "www_firefox_SET+= ALSA".
func (dl *dialog) configLines() string {
	var lines string
	if on := dl.listing(dl.needed, true); on != "" {
		lines += dl.name + "_SET+=\t" + on + "\n"
	}
	if off := dl.listing(dl.needed, false); off != "" {
		lines += dl.name + "_UNSET+=\t" + off + "\n"
	}
	if lines == "" || dl.condition == "" {
		return lines
	}
	return ".if " + dl.condition + "\n" + lines + ".endif\n"
}
