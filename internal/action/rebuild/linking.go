package rebuild

import (
	"crypto/sha256"
	"debug/elf"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/advice/plan"
)

// This file reads what the files of a package give to others, and take from them.
// Pkg's own lists lack symbols, and the libraries that are only found by rpath.

// exports are what a package has for its dependents.
type exports struct {
	libraries map[string]bool // Their paths, links included.
	// symbols has the files that define each, without a library's version. A symbol stands both bare and as name@version.
	symbols map[string][]string
	// headers has a hash of each header and static library, by its path.
	headers map[string][sha256.Size]byte
}

// imports are what a package takes at run time.
type imports struct {
	libraries []string // Sonames, but not those that it has itself.
	symbols   []string
}

func stemOfFile(path string) string {
	stem, _, _ := strings.Cut(filepath.Base(path), ".so")
	return stem
}

func isHeaderOrStatic(path string) bool {
	return strings.Contains(path, "/include/") || slices.Contains([]string{".a", ".h", ".hh", ".hpp"}, filepath.Ext(path))
}

func isRegular(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.Mode().IsRegular()
}

// dynamicPartOf returns nothing for a file that is no dynamically linked program or library.
func dynamicPartOf(path string) (needed []string, symbols []elf.Symbol) {
	if !isRegular(path) {
		return nil, nil
	}
	file, err := elf.Open(path)
	if err != nil {
		return nil, nil
	}
	defer file.Close()
	needed, _ = file.ImportedLibraries()
	symbols, _ = file.DynamicSymbols()
	return needed, symbols
}

func readExports(paths []string) exports {
	e := exports{libraries: map[string]bool{}, symbols: map[string][]string{}, headers: map[string][sha256.Size]byte{}}
	for _, path := range paths {
		if strings.Contains(filepath.Base(path), ".so") {
			e.libraries[path] = true
		}
		if isHeaderOrStatic(path) && isRegular(path) {
			content, _ := os.ReadFile(path)
			e.headers[path] = sha256.Sum256(content)
			continue
		}
		_, symbols := dynamicPartOf(path)
		for _, symbol := range symbols {
			if symbol.Section == elf.SHN_UNDEF {
				continue
			}
			e.symbols[symbol.Name] = append(e.symbols[symbol.Name], stemOfFile(path))
			if symbol.Version != "" {
				e.symbols[versioned(symbol)] = append(e.symbols[versioned(symbol)], stemOfFile(path))
			}
		}
	}
	return e
}

func versioned(symbol elf.Symbol) string {
	if symbol.Version == "" {
		return symbol.Name
	}
	return symbol.Name + "@" + symbol.Version
}

func readImports(paths []string) (in imports) {
	isOwn := map[string]bool{}
	for _, path := range paths {
		isOwn[filepath.Base(path)] = true
	}
	for _, path := range paths {
		needed, symbols := dynamicPartOf(path)
		for _, soname := range needed {
			if !isOwn[soname] {
				in.libraries = append(in.libraries, soname)
			}
		}
		for _, symbol := range symbols {
			// A program has its own copy of a library's variable, and so seems to define it.
			isCopy := elf.ST_TYPE(symbol.Info) == elf.STT_OBJECT && !strings.Contains(filepath.Base(path), ".so")
			if (symbol.Section == elf.SHN_UNDEF || isCopy) && elf.ST_BIND(symbol.Info) != elf.STB_WEAK {
				in.symbols = append(in.symbols, versioned(symbol))
			}
		}
	}
	return in
}

// A loss is what a new package lacks, or has elsewhere.
type loss struct {
	libraries map[string]bool // By their names.
	// symbols has the files that had each, and those that have it now.
	symbols map[string]struct{ was, now []string }
}

func (e exports) lostIn(now exports) loss {
	l := loss{libraries: map[string]bool{}, symbols: map[string]struct{ was, now []string }{}}
	for path := range e.libraries {
		if !now.libraries[path] {
			l.libraries[filepath.Base(path)] = true
		}
	}
	for symbol, files := range e.symbols {
		if slices.ContainsFunc(files, func(file string) bool { return !slices.Contains(now.symbols[symbol], file) }) {
			l.symbols[symbol] = struct{ was, now []string }{files, now.symbols[symbol]}
		}
	}
	return l
}

func (l loss) isEmpty() bool { return len(l.libraries)+len(l.symbols) == 0 }

// reasonFor returns why a package that takes those imports must follow, or "".
func (l loss) reasonFor(in imports, leader string) string {
	isLinked := map[string]bool{}
	for _, soname := range in.libraries {
		if l.libraries[filepath.Base(soname)] {
			return plan.NeedsLostLibrary(soname, leader)
		}
		isLinked[stemOfFile(soname)] = true
	}
	linksAny := func(files []string) bool {
		return slices.ContainsFunc(files, func(file string) bool { return isLinked[file] })
	}
	for _, symbol := range in.symbols {
		// A plugin takes symbols from a program that it is not linked with.
		if place, isLost := l.symbols[symbol]; isLost && (place.now == nil || linksAny(place.was) && !linksAny(place.now)) {
			return fmt.Sprintf("it needs the symbol %s, which %s no longer has", symbol, leader)
		}
	}
	return ""
}

func (e exports) hasOtherHeadersThan(now exports) bool {
	for path, sum := range e.headers {
		if now.headers[path] != sum {
			return true
		}
	}
	return false
}
