// Package source finds and reads the files that make up a configuration.
package source

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"buildflagsd/translate"
)

// MaxSize is the size of the largest source, in bytes.
const MaxSize = 16 << 20

// A File is one source and its content.
type File struct {
	Path, Data string
}

// Read reads a regular file of at most MaxSize bytes.
func Read(path string) (File, error) {
	// Opening a device can have effects, and opening a FIFO blocks.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return File{}, fmt.Errorf("%s: not a regular file", path)
	}
	f, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return File{}, err
	}
	defer f.Close()
	return ReadFrom(path, f)
}

// ReadFrom reads an open file or pipe of at most MaxSize bytes.
func ReadFrom(name string, f *os.File) (File, error) {
	var data strings.Builder
	if info, err := f.Stat(); err == nil {
		data.Grow(int(min(info.Size(), MaxSize)))
	}
	_, err := io.Copy(&data, io.LimitReader(f, MaxSize+1))
	if data.Len() > MaxSize {
		return File{}, fmt.Errorf("%s: larger than the limit of %d MiB", name, MaxSize>>20)
	}
	return File{Path: name, Data: data.String()}, err
}

// DropInDir names the directory whose files are read after a source.
func DropInDir(source string) string { return source + ".d" }

// IsDropIn reports whether a file of that directory is read. Editors keep
// their locks and backups under other names.
func IsDropIn(name string) bool {
	return strings.HasSuffix(name, ".conf") && !strings.HasPrefix(name, ".")
}

// DropIns lists a source's drop-ins in name order.
func DropIns(source string) ([]string, error) {
	dir := DropInDir(source)
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s: not a directory", dir)
	}
	entries, err := os.ReadDir(dir)
	if IsMissing(err) {
		return nil, nil
	}
	var paths []string
	for _, entry := range entries {
		if IsDropIn(entry.Name()) {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	return paths, err
}

// IsMissing reports whether err says that there is no such file.
func IsMissing(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

// Parse parses files into one tree. Its error is a translate.ErrorList, and
// comes with as much of the tree as could be read.
func Parse(files []File) ([]translate.Node, error) {
	var nodes []translate.Node
	err := allErrors(files, func(name, src string) error {
		parsed, err := translate.Parse(name, src)
		nodes = append(nodes, parsed...)
		return err
	})
	return nodes, err
}

// Check returns the error that Parse would, and builds no tree.
func Check(files []File) error { return allErrors(files, translate.Check) }

// ParseValid is Parse for a caller with no use for part of a tree, whose
// refusal then need not wait for one.
func ParseValid(files []File) ([]translate.Node, error) {
	if err := Check(files); err != nil {
		return nil, err
	}
	return Parse(files)
}

// allErrors reads every file, and joins their errors into one list.
func allErrors(files []File, read func(name, src string) error) error {
	var all translate.ErrorList
	for _, file := range files {
		list, _ := errors.AsType[translate.ErrorList](read(file.Path, file.Data))
		all = append(all, list...)
	}
	if all != nil {
		return all
	}
	return nil
}

// Translate parses and prints files.
func Translate(files []File, options translate.Options) ([]byte, error) {
	nodes, err := ParseValid(files)
	if err != nil {
		return nil, err
	}
	text, err := translate.Print(nodes, options)
	if list, ok := errors.AsType[translate.ErrorList](err); ok {
		for i := range list {
			list[i] = Quote(files, *list[i])
		}
	}
	return text, err
}

// Quote attaches to e the line of files that it points at.
func Quote(files []File, e translate.Error) *translate.Error {
	for _, file := range files {
		if file.Path == e.Pos.File {
			return e.Quote(file.Data)
		}
	}
	return &e
}

// Summary returns the first line of an error, which names its file and line.
func Summary(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return line
}

// CheckRoot refuses a root that is no directory, in which no symlink would resolve.
func CheckRoot(root string) error {
	if info, err := os.Stat(root); err != nil || !info.IsDir() {
		return fmt.Errorf("%s: the root for symlinks is not a directory", root)
	}
	return nil
}

// NamesSetBy returns the variables that a node assigns or undefines, as they are written.
func NamesSetBy(node translate.Node) []string {
	if a, ok := node.(*translate.Assign); ok {
		return []string{a.Name}
	}
	return translate.Undefines(node)
}
