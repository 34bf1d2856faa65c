package lint

import (
	"os"
	"path/filepath"
	"slices"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

const (
	codeWritable = "writable"
	codeExposed  = "exposed"
)

// isAboutTheFile reports whether a warning has no line of its own.
func isAboutTheFile(code string) bool { return code == codeWritable || code == codeExposed }

func (c *checker) checkExposures(files []source.File) {
	if c.Published == "" {
		return
	}
	shared := slices.DeleteFunc(slices.Clone(files), func(file source.File) bool {
		return file.Path == c.UserSource || filepath.Dir(file.Path) == source.DropInDir(c.UserSource)
	})
	for _, exposure := range source.Exposures(shared, c.Published) {
		code := codeExposed
		if exposure.Writable {
			code = codeWritable
		}
		c.warn(translate.Pos{File: exposure.Source, Line: 1, Column: 1}, code, exposure.Problem, exposure.Fix)
	}
}

// checkPermissions looks at directories too: whoever can write one can replace or add a source.
func (c *checker) checkPermissions(file string) {
	if !source.StatOf(file).Exists() {
		return // Standard input.
	}
	for _, path := range []string{file, filepath.Dir(file), filepath.Dir(atomicfile.Target(file)), source.DropInDir(file)} {
		info, err := os.Stat(path)
		if err != nil || info.Mode()&0o022 == 0 {
			continue
		}
		// A sticky directory protects the files in it, but lets others add a drop-in.
		if info.Mode()&os.ModeSticky == 0 || path == source.DropInDir(file) {
			c.warn(translate.Pos{File: file, Line: 1, Column: 1}, codeWritable,
				"others than its owner can write "+path+", and root's make obeys what they write", "chmod go-w "+maketext.ShellWord(path))
		}
	}
}
