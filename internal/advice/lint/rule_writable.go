package lint

import (
	"os"
	"path/filepath"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/source"
)

// Root's make obeys the config, so whoever can write it can become root.

// writableSources looks at directories too: whoever can write one can replace or add a source.
func (c *checker) writableSources() {
	for _, file := range c.files {
		if !source.StatOf(file.Path).Exists() {
			continue // Standard input.
		}
		dropIns := source.DropInDir(file.Path)
		for _, path := range []string{file.Path, filepath.Dir(file.Path), filepath.Dir(atomicfile.Target(file.Path)), dropIns} {
			info, err := os.Stat(path)
			if err != nil || info.Mode()&0o022 == 0 {
				continue
			}
			// A sticky directory protects the files in it, but lets others add a drop-in.
			if info.Mode()&os.ModeSticky == 0 || path == dropIns {
				c.warn(startOf(file.Path),
					"others than its owner can write "+path+", and root's make obeys what they write",
					"chmod go-w "+maketext.ShellWord(path))
			}
		}
	}
}

// writableCache looks at the directory that the translation goes to.
func (c *checker) writableCache() {
	for _, exposure := range c.exposures() {
		if exposure.Writable {
			c.warn(startOf(exposure.Source), exposure.Problem, exposure.Fix)
		}
	}
}
