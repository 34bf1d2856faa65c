package lint

import (
	"path/filepath"
	"slices"

	"buildflagsd/internal/host/source"
)

// exposedSources finds a source that its owner keeps secret, while all can read its translation.
func (c *checker) exposedSources() {
	for _, exposure := range c.exposures() {
		if !exposure.Writable {
			c.warn(startOf(exposure.Source), exposure.Problem, exposure.Fix)
		}
	}
}

// exposures leaves out the user's own file, whose cache is private.
func (c *checker) exposures() []source.Exposure {
	if c.Published == "" {
		return nil
	}
	shared := slices.DeleteFunc(slices.Clone(c.files), func(file source.File) bool {
		return file.Path == c.UserSource || filepath.Dir(file.Path) == source.DropInDir(c.UserSource)
	})
	return source.Exposures(shared, c.Published)
}
