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

// PlanPresets returns the change that turns presets on in a TOML file, which must be valid if it exists.
// All else there stays as it is.
func PlanPresets(path string) ([]Change, error) {
	old, err := read(path)
	if err != nil {
		return nil, err
	}
	if strings.Contains(old.text, "\x00") {
		return nil, fmt.Errorf("%s: a line cannot be added to UTF-16; save it as UTF-8 first", path)
	}
	topEnd := len(old.text)
	if at := firstTable().FindStringIndex(old.text); at != nil {
		topEnd = at[0]
	}
	text := withPresetsOn(old.text[:topEnd]) + old.text[topEnd:]
	return needed(Change{path: path, from: old, to: content{text, true}}), nil
}

// withPresetsOn edits the part of a TOML file above its tables. It sets the key, uncomments it, or adds it at the start.
func withPresetsOn(top string) string {
	at := presetsKey().FindStringSubmatchIndex(top)
	if at == nil {
		at = presetsHint().FindStringSubmatchIndex(top)
	}
	if at != nil {
		before, key, after := top[:at[0]], top[at[2]:at[3]], top[at[1]:]
		return before + key + "true" + after
	}
	const setting = "presets = true\n"
	const byteOrderMark = "\ufeff"
	if rest, hasMark := strings.CutPrefix(top, byteOrderMark); hasMark {
		return byteOrderMark + setting + rest
	}
	return setting + top
}
