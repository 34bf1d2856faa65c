// Package floors holds the order in which the project's packages may import each other.
package floors

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

// A package may import its own floor and those below it. Tests may also import the tools.
var floors = []string{
	tools,
	"cmd",
	"internal/action",
	"internal/advice",
	"internal/service",
	"daemon",
	"cache",
	"internal/host",
	"translate",
	"internal/base",
}

const tools = "internal/dev"

func floorOf(t *testing.T, path string) int {
	floor := slices.IndexFunc(floors, func(folder string) bool { return strings.HasPrefix(path+"/", "buildflagsd/"+folder+"/") })
	if floor < 0 {
		t.Fatalf("%s is on no floor", path)
	}
	return floor
}

func TestImportsRunDownwards(t *testing.T) {
	if !kit.Exists("../../../go.mod") {
		t.Skip("a test pack has no source")
	}
	const format = `{{.ImportPath}}|{{join .Imports " "}}|{{join .TestImports " "}} {{join .XTestImports " "}}`
	listing, err := exec.Command("go", "list", "-f", format, "buildflagsd/...").Output()
	kit.Check(t, err)
	occupied := map[int]bool{}
	for line := range strings.Lines(string(listing)) {
		parts := strings.Split(line, "|")
		own := floorOf(t, parts[0])
		occupied[own] = true
		for i, imports := range parts[1:] {
			for path := range strings.FieldsSeq(imports) {
				if !strings.HasPrefix(path, "buildflagsd/") {
					continue
				}
				isTestTool := i == 1 && floors[floorOf(t, path)] == tools
				if floorOf(t, path) < own && !isTestTool {
					t.Errorf("%s imports %s, which is above it", parts[0], path)
				}
			}
		}
	}
	kit.Equal(t, "floors with a package", len(occupied), len(floors))
}
