package presets

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/source"
)

// maxCompilers keeps a config with many from stalling the presets.
const maxCompilers = 8

// A Compiler is a value of CC or CXX.
type Compiler struct{ Variable, Word string }

type installedCompiler struct {
	Compiler
	path string // Where the word leads.
}

var compilerSetting = lazy.Regexp(`(?m)^\s*(CC|CXX)\s*[?:]?=[ \t]*([\w/.+-]+)[ \t]*(?:#.*)?$`)

// NamedIn returns the compilers that make text sets, where they are one plain word.
func NamedIn(text string) []Compiler {
	var compilers []Compiler
	for _, match := range compilerSetting().FindAllStringSubmatch(text, -1) {
		if c := (Compiler{match[1], match[2]}); !slices.Contains(compilers, c) && len(compilers) < maxCompilers {
			compilers = append(compilers, c)
		}
	}
	return compilers
}

// searchPath is ours and that of the packages, which rc and cron leave out. Its
// directories are physical, since a compiler prints the one that it was found in.
func searchPath() string {
	var dirs []string
	for _, dir := range append(filepath.SplitList(os.Getenv("PATH")), "/usr/local/bin") {
		if filepath.IsAbs(dir) {
			dirs = append(dirs, source.Physical(dir))
		}
	}
	return strings.Join(dirs, ":")
}

var wrappers = []string{"ccache", "distcc", "icecc", "sccache"}

// findCompiler looks as the shell would, and adds its files to inputs.
func findCompiler(c Compiler, searchPath string, inputs map[string]bool) (*installedCompiler, error) {
	candidates := []string{c.Word}
	switch {
	case c.Word == "" || !maketext.IsPlain(c.Word) || strings.Contains(c.Word, "/") && !filepath.IsAbs(c.Word):
		return nil, errors.New("it is neither a plain name nor a full path")
	case !filepath.IsAbs(c.Word):
		candidates = nil
		for _, dir := range filepath.SplitList(searchPath) {
			candidates = append(candidates, filepath.Join(dir, c.Word))
		}
	}
	i := slices.IndexFunc(candidates, func(path string) bool { _, err := exec.LookPath(path); return err == nil })
	if i < 0 {
		inputs[candidates[len(candidates)-1]] = true // Where a package would put it.
		return nil, errors.New("it is not installed")
	}
	path := candidates[i]
	if inputs[path] = true; runtime.GOOS == "dragonfly" {
		inputs["/etc/compilers.conf"] = true // Its cc picks a compiler by that file and by CCVER.
	}
	if isScript(path) || slices.Contains(wrappers, filepath.Base(source.Physical(path))) {
		return nil, fmt.Errorf("%s is a wrapper, and what it runs could change unseen", path)
	}
	return &installedCompiler{c, path}, nil
}

func isScript(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 4))
	return string(start) != "\x7fELF"
}
