package cache

import (
	"bytes"
	"context"
	"path/filepath"

	"buildflagsd/internal/base/atomicfile"
	"buildflagsd/translate"
)

// An Output is a further translation, which needs neither buildflags.mk nor
// buildflagsd to be read.
type Output struct {
	Source  string // "" for that of the cache. One that is named here must exist.
	Path    string
	Root    string // Where symlinks are resolved; "" for nowhere.
	Dialect translate.Dialect
}

func outputTarget(config Config, output Output) *target {
	return &target{
		source: config.sourceOf(output), path: output.Path, root: output.Root, required: output.Source != "",
		options: translate.Options{Dialect: output.Dialect, Form: translate.Exact},
		frame:   seal,
	}
}

func (c Config) sourceOf(output Output) string {
	if output.Source == "" {
		return c.Source
	}
	return output.Source
}

// Files lists the sources that c reads, and the files that it writes.
func (c Config) Files() (sources, written []string) {
	sources, written = []string{c.Source}, []string{c.Path}
	for _, output := range c.Outputs {
		sources = append(sources, c.sourceOf(output))
		written = append(written, output.Path)
	}
	return sources, written
}

func (c *Cache) refreshOutput(ctx context.Context, t *target, report *Report) {
	outcome := Outcome{Path: t.path}
	outcome.WriteErr = c.whenSettled(ctx, t, func(current *translation, old []byte) error {
		defer func() { report.Warnings = append(report.Warnings, t.warnings(current, old, outcome.Published)...) }()
		outcome.SourceErr = current.err
		if current.err != nil || bytes.Equal(current.text, old) {
			return nil
		}
		if isForeign(t.path, old) {
			return errForeign(t.path)
		}
		// poudriere's users link one make.conf to another.
		path := atomicfile.Target(t.path)
		if err := atomicfile.MkdirAll(filepath.Dir(path)); err != nil {
			return err
		}
		c.sweepOnce(t)
		err := c.write(path, current.text)
		outcome.Published = err == nil
		return err
	})
	report.Files = append(report.Files, outcome)
}
