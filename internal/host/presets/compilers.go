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
		c := Compiler{Variable: match[1], Word: match[2]}
		if !slices.Contains(compilers, c) && len(compilers) < maxCompilers {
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
	isRelativePath := strings.Contains(c.Word, "/") && !filepath.IsAbs(c.Word)
	if c.Word == "" || !maketext.IsPlain(c.Word) || isRelativePath {
		return nil, errors.New("it is neither a plain name nor a full path")
	}
	candidates := candidatePaths(c.Word, searchPath)
	i := slices.IndexFunc(candidates, isExecutable)
	if i < 0 {
		inputs[candidates[len(candidates)-1]] = true // Where a package would put it.
		return nil, errors.New("it is not installed")
	}
	path := candidates[i]
	inputs[path] = true
	if runtime.GOOS == "dragonfly" {
		inputs["/etc/compilers.conf"] = true // Its cc picks a compiler by that file and by CCVER.
	}
	if isScript(path) || slices.Contains(wrappers, filepath.Base(source.Physical(path))) {
		return nil, fmt.Errorf("%s is a wrapper, and what it runs could change unseen", path)
	}
	return &installedCompiler{Compiler: c, path: path}, nil
}

func candidatePaths(word, searchPath string) []string {
	if filepath.IsAbs(word) {
		return []string{word}
	}
	var paths []string
	for _, dir := range filepath.SplitList(searchPath) {
		paths = append(paths, filepath.Join(dir, word))
	}
	return paths
}

func isExecutable(path string) bool {
	_, err := exec.LookPath(path)
	return err == nil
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
