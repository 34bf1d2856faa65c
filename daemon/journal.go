package daemon

import (
	"log/slog"
	"slices"

	"buildflagsd/cache"
	"buildflagsd/internal/host/source"
)

// A journal logs each change once, and each error once for as long as it lasts.
type journal struct {
	log      *slog.Logger
	errors   map[string]string // By the path that they concern.
	warnings []string
}

const watchKey = "" // No file has this path.

func (j *journal) record(report cache.Report, watchErr error) {
	current := map[string]string{}
	isNew := func(key string, err error) bool {
		current[key] = source.Summary(err)
		return current[key] != j.errors[key]
	}
	if watchErr != nil && isNew(watchKey, watchErr) {
		j.log.Warn("cannot watch, so polling", "error", current[watchKey])
	}
	for _, file := range report.Files {
		switch {
		case file.WriteErr != nil:
			if isNew(file.Path, file.WriteErr) {
				j.log.Error("cannot publish", "file", file.Path, "error", current[file.Path])
			}
		case file.SourceErr != nil:
			if isNew(file.Path, file.SourceErr) {
				j.log.Error("source has errors", "file", file.Path, "error", current[file.Path])
			}
		case file.Published:
			j.log.Info("published", "file", file.Path)
		case j.errors[file.Path] != "":
			j.log.Info("fresh again", "file", file.Path)
		}
	}
	for _, warning := range report.Warnings {
		if !slices.Contains(j.warnings, warning) {
			j.log.Warn(warning)
		}
	}
	j.errors, j.warnings = current, report.Warnings
}
