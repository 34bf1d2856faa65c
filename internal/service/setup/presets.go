package setup

import (
	"fmt"
	"strings"

	"buildflagsd/internal/base/lazy"
)

var (
	firstTable  = lazy.Regexp(`(?m)^[ \t]*\[\[`)
	presetsKey  = lazy.Regexp(`(?m)^((?:\x{feff})?[ \t]*["']?presets["']?[ \t]*=[ \t]*)(true|false)`)
	presetsHint = lazy.Regexp(`(?m)^#(presets = )(true)`) // As in the sample.
)

// PlanPresets returns the change that turns presets on in a TOML file, which must be valid if it exists. All else there stays as it is.
func PlanPresets(path string) ([]Change, error) {
	old, err := read(path)
	if err != nil {
		return nil, err
	} else if strings.Contains(old.text, "\x00") {
		return nil, fmt.Errorf("%s: a line cannot be added to UTF-16; save it as UTF-8 first", path)
	}
	top, tables := old.text, ""
	if at := firstTable().FindStringIndex(top); at != nil {
		top, tables = top[:at[0]], top[at[0]:]
	}
	at := presetsKey().FindStringSubmatchIndex(top)
	if at == nil {
		at = presetsHint().FindStringSubmatchIndex(top)
	}
	if at != nil {
		top = top[:at[0]] + top[at[2]:at[3]] + "true" + top[at[1]:]
	} else {
		rest := strings.TrimPrefix(top, "\ufeff")
		top = strings.TrimSuffix(top, rest) + "presets = true\n" + rest
	}
	return needed(Change{path: path, from: old, to: content{top + tables, true}}), nil
}
