package source

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"buildflagsd/translate"
)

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

// ParseValid is Parse, but returns no tree with an error. It checks first, which refuses a broken source sooner.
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
