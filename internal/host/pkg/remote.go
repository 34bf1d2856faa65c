package pkg

import (
	"context"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
)

// This file is about the user's own repositories, which pkg reaches with their settings and signatures.

// Update brings their catalogues up to date.
func (t Tool) Update() error { return t.do("update", "-q") }

// HasRepositories is false only if pkg says that none is enabled.
func (t Tool) HasRepositories() bool {
	text, err := t.output("-vv")
	return err != nil || enabled().MatchString(text)
}

var enabled = lazy.Regexp(`(?m)^\s*enabled\s*: yes`)

func (t Tool) offeredAmong(names []string) selection {
	return selection{t, []string{"rquery", "-U", "-e", nameIsAnyOf(names)}, "%R/%n"}
}

// Offered returns what the catalogues have under those names. Each package has its Repository.
func (t Tool) Offered(names []string) (offers []Package, err error) {
	for some := range slices.Chunk(names, argumentsAtOnce) {
		packages, err := t.offeredAmong(some).whole()
		if err != nil {
			return nil, err
		}
		for key, p := range packages {
			p.Repository = strings.TrimSuffix(key, "/"+p.Name)
		}
		offers = append(offers, sorted(packages)...)
	}
	return offers, nil
}

// OfferedClosure returns the names, and those that they depend on in the catalogues, as far as isEnd lets it go.
func (t Tool) OfferedClosure(names []string, isEnd func(name string) bool) ([]string, error) {
	closure := slices.Clone(names)
	isSeen := map[string]bool{}
	for _, name := range names {
		isSeen[name] = true
	}
	for asked := 0; asked < len(closure); {
		some := closure[asked:min(len(closure), asked+argumentsAtOnce)]
		asked += len(some)
		rows, err := t.offeredAmong(some).rows("%dn")
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			if name := row[1]; !isSeen[name] && !isEnd(name) {
				isSeen[name] = true
				closure = append(closure, name)
			}
		}
	}
	return closure, nil
}

// Fetch downloads an offered package into an empty directory, and returns its file. It installs nothing.
func (t Tool) Fetch(ctx context.Context, offer Package, dir string) (file string, err error) {
	t.stop = ctx // Unlike a change, a download may be cut off.
	if err := t.do("fetch", "-CUqy", "-r", offer.Repository, "-o", dir, offer.Name); err != nil {
		return "", err
	}
	// Where it lands depends on the repository's layout.
	filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && strings.HasPrefix(entry.Name(), offer.Name+"-"+offer.Version) {
			file = path
		}
		return nil
	})
	if file == "" {
		return "", fmt.Errorf("pkg fetch brought no %s-%s", offer.Name, offer.Version)
	}
	return file, nil
}
