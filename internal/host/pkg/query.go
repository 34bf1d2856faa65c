package pkg

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A selection is a command such as "query -a", which only lacks the format.
type selection struct {
	tool Tool
	args []string
	// key has the columns that tell its packages apart.
	key string
}

// rowEnd is a byte that no value has. An annotation may well have a line break.
const rowEnd = "\x1e"

// rows returns the key and a field for each column such as %n.
// Pkg prints a row of empty fields for an empty list, and those are left out.
func (s selection) rows(columns ...string) (rows [][]string, err error) {
	columns = append([]string{s.key}, columns...)
	text, err := s.tool.output(append(slices.Clone(s.args), strings.Join(columns, "\t")+rowEnd)...)
	for line := range strings.SplitSeq(text, rowEnd+"\n") {
		if row := strings.SplitN(line, "\t", len(columns)); len(row) == len(columns) && row[len(row)-1] != "" {
			rows = append(rows, row)
		}
	}
	return rows, err
}

// fill hands each row to the package that it is about.
func (s selection) fill(packages map[string]*Package, add func(p *Package, fields []string), columns ...string) error {
	rows, err := s.rows(columns...)
	for _, row := range rows {
		if p := packages[row[0]]; p != nil {
			add(p, row[1:])
		}
	}
	return err
}

// brief returns the packages by their keys, with their annotations but no other list.
func (s selection) brief() (map[string]*Package, error) {
	columns := []string{"%n", "%v", "%o", "%sb"}
	isInstalled := s.args[0] == "query" && s.args[1] != "-F"
	if isInstalled {
		columns = append(columns, "%t", "%a", "%k", "%V")
	}
	rows, err := s.rows(columns...)
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	packages := map[string]*Package{}
	for _, row := range rows {
		p := &Package{Install: Install{Name: row[1], Version: row[2]}, Origin: row[3], Annotations: map[string]string{}}
		p.Size, _ = strconv.ParseInt(row[4], 10, 64)
		if isInstalled {
			p.Time, _ = strconv.ParseInt(row[5], 10, 64)
			p.Automatic, p.Locked, p.Vital = row[6] == "1", row[7] == "1", row[8] == "1"
		}
		packages[row[0]] = p
	}
	return packages, s.fill(packages, (*Package).addAnnotation, "%At", "%Av")
}

func (p *Package) addAnnotation(fields []string) {
	tag, value := fields[0], fields[1]
	p.Annotations[tag] = value
	switch {
	case tag == "flavor":
		p.Flavor = value
	case tag == "subpackage":
		p.Subpackage = value
	case tag == NoteTag:
		p.Note = value
	case tag == RepositoryTag && value != OwnRepository:
		p.Repository = value
	}
}

func (p *Package) addOption(fields []string) {
	if p.Options == nil {
		p.Options = map[string]bool{}
	}
	p.Options[fields[0]] = fields[1] == "on"
}

func (p *Package) addDependency(fields []string) {
	p.Dependencies = append(p.Dependencies, Dependency{Version: fields[0], Origin: fields[1], Name: fields[2]})
}

func (s selection) addLists(packages map[string]*Package) error {
	if len(packages) == 0 {
		return nil
	}
	return cmp.Or(
		s.fill(packages, (*Package).addOption, "%Ok", "%Ov"),
		s.fill(packages, (*Package).addDependency, "%dv", "%do", "%dn"),
		s.fill(packages, func(p *Package, fields []string) { p.Needs = append(p.Needs, fields[0]) }, "%B"),
		s.fill(packages, func(p *Package, fields []string) { p.Provides = append(p.Provides, fields[0]) }, "%b"))
}

func (s selection) whole() (map[string]*Package, error) {
	packages, err := s.brief()
	if err != nil {
		return nil, err
	}
	return packages, s.addLists(packages)
}

func sorted(byKey map[string]*Package) (packages []Package) {
	for _, p := range byKey {
		packages = append(packages, *p)
	}
	slices.SortFunc(packages, func(a, b Package) int {
		return cmp.Or(strings.Compare(a.Name, b.Name), strings.Compare(a.Repository, b.Repository))
	})
	return packages
}

// nameIsAnyOf returns a condition. Pkg answers that in one pass, and a list of names in a pass for each.
func nameIsAnyOf(names []string) string {
	var terms []string
	for _, name := range names {
		terms = append(terms, `%n = "`+strings.NewReplacer(`"`, "", "'", "").Replace(name)+`"`)
	}
	return strings.Join(terms, " || ")
}

func (t Tool) everyInstalled() selection { return selection{t, []string{"query", "-a"}, "%n"} }

func (t Tool) installedAmong(names []string) selection {
	if len(names) > argumentsAtOnce {
		return t.everyInstalled()
	}
	return selection{t, []string{"query", "-e", nameIsAnyOf(names)}, "%n"}
}

// Installed returns all packages, in the order of their names.
func (t Tool) Installed() ([]Package, error) { return t.Refreshed(nil) }

// Refreshed is Installed for a caller who has an earlier answer. It asks for the lists of only those installs that are new.
func (t Tool) Refreshed(earlier []Package) ([]Package, error) {
	packages, err := t.everyInstalled().brief()
	if err != nil {
		return nil, err
	}
	known := SetOf(earlier)
	unknown := map[string]*Package{}
	var names []string
	for name, p := range packages {
		if was := known[name]; was.Install == p.Install {
			p.Options, p.Dependencies, p.Needs, p.Provides = was.Options, was.Dependencies, was.Needs, was.Provides
		} else {
			unknown[name] = p
			names = append(names, name)
		}
	}
	err = t.installedAmong(names).addLists(unknown)
	return sorted(packages), err
}

// Files returns the paths in each of the named packages.
func (t Tool) Files(names ...string) (map[string][]string, error) {
	files := map[string][]string{}
	for some := range slices.Chunk(names, argumentsAtOnce) {
		rows, err := t.installedAmong(some).rows("%Fp")
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			files[row[0]] = append(files[row[0]], row[1])
		}
	}
	return files, nil
}

// Owners returns the name of the package that has each path, for those that any has.
func (t Tool) Owners(paths []string) (map[string]string, error) {
	owners := map[string]string{}
	for some := range slices.Chunk(paths, argumentsAtOnce) {
		text, err := t.output(append([]string{"which"}, some...)...)
		if err != nil && text == "" { // It also fails if it finds none, but then it says so.
			return nil, err
		}
		for line := range strings.Lines(text) {
			if path, owner, found := strings.Cut(line, " was installed by package "); found {
				owners[path] = owner[:max(0, strings.LastIndex(owner, "-"))]
			}
		}
	}
	return owners, nil
}

func (t Tool) inFile(path string) selection { return selection{t, []string{"query", "-F", path}, "%n"} }

// ReadFile asks pkg what package a file holds.
func (t Tool) ReadFile(path string) (Package, error) {
	packages, err := t.inFile(path).whole()
	if err != nil {
		return Package{}, err
	} else if len(packages) != 1 {
		return Package{}, fmt.Errorf("%s is no package", path)
	}
	return sorted(packages)[0], nil
}

// FilesIn returns the paths that a package file would install.
func (t Tool) FilesIn(path string) (paths []string, err error) {
	rows, err := t.inFile(path).rows("%Fp")
	for _, row := range rows {
		paths = append(paths, row[1])
	}
	return paths, err
}
