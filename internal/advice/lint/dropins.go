package lint

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// Editors and package managers leave these, and users switch a file off so.
var setAside = lazy.Regexp(`(?i)^[.#]|^readme|~$|[.-](bak|backup|old|orig|rej|sw.|tmp|off|disabled?|sample|example|dist|save|pkg\w+|dpkg-\w+)$|,v$`)

func (c *checker) checkDropIns(files []source.File) {
	var dirs []string
	if c.Source != "" {
		dirs = append(dirs, source.DropInDir(c.Source))
	}
	for _, file := range files {
		if dir := source.DropInDir(file.Path); !slices.Contains(dirs, dir) {
			dirs = append(dirs, dir)
		}
	}
	for _, dir := range dirs {
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			name := entry.Name()
			isIncluded := slices.ContainsFunc(files, func(file source.File) bool { return strings.Contains(file.Data, "/"+name+`"`) })
			if !source.IsDropIn(name) && !entry.IsDir() && !setAside().MatchString(name) && !isIncluded {
				c.warn(translate.Pos{File: filepath.Join(dir, name), Line: 1, Column: 1}, "ignored-file", "this file is not read, since its name does not end in .conf",
					"rename it to "+strings.TrimSuffix(strings.TrimSuffix(name, filepath.Ext(name)), ".conf")+".conf")
			}
		}
	}
}
