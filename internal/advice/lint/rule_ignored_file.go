package lint

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/source"
)

// Editors and package managers leave these, and users switch a file off so.
var setAside = lazy.Regexp(`(?i)^[.#]|^readme|~$|,v$|` +
	`[.-](bak|backup|old|orig|rej|sw.|tmp|off|disabled?|sample|example|dist|save|pkg\w+|dpkg-\w+)$`)

// ignoredDropIns finds a file such as buildflags.conf.d/10-ports, which is not read for its name.
func (c *checker) ignoredDropIns() {
	for _, dir := range c.dropInDirs() {
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			name := entry.Name()
			includesIt := func(file source.File) bool { return strings.Contains(file.Data, "/"+name+`"`) }
			if source.IsDropIn(name) || entry.IsDir() || setAside().MatchString(name) || slices.ContainsFunc(c.files, includesIt) {
				continue
			}
			stem := strings.TrimSuffix(strings.TrimSuffix(name, filepath.Ext(name)), ".conf")
			c.warn(startOf(filepath.Join(dir, name)),
				"this file is not read, since its name does not end in .conf",
				"rename it to "+stem+".conf")
		}
	}
}

func (c *checker) dropInDirs() (dirs []string) {
	if c.Source != "" {
		dirs = append(dirs, source.DropInDir(c.Source))
	}
	for _, file := range c.files {
		if dir := source.DropInDir(file.Path); !slices.Contains(dirs, dir) {
			dirs = append(dirs, dir)
		}
	}
	return dirs
}
