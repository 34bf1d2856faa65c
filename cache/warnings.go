package cache

import (
	"bytes"
	"fmt"

	"buildflagsd/internal/host/source"
)

// warnings tells of what a refresh has shown to others, or taken away.
func (t *target) warnings(current *translation, old []byte, published bool) []string {
	var warnings []string
	for _, exposure := range source.Exposures(current.snapshot.Files, t.path) {
		warnings = append(warnings, exposure.Problem+"; "+exposure.Fix)
	}
	hadSettings := madeFrom(old) != "" && bytes.Count(old, []byte("\n")) > bytes.Count(current.text, []byte("\n"))
	if published && hadSettings && current.err == nil && len(current.snapshot.Files) == 0 {
		warnings = append(warnings, fmt.Sprintf("there is no %s, so %s has lost all its settings", t.source, t.path))
	}
	return warnings
}
