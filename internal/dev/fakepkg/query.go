package main

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
)

var column = regexp.MustCompile(`%([AOdF][a-z]|[A-Za-z])`)

func (db database) query(flags, operands []string) error {
	if slices.Contains(flags, "-F") {
		file, err := readFile(operands[0])
		if err == nil {
			file.print(operands[1])
		}
		return err
	}
	names := operands[1:]
	if slices.Contains(flags, "-a") {
		names = slices.Sorted(maps.Keys(db))
	}
	for _, name := range names {
		r, isInstalled := db[name]
		if !isInstalled {
			return errors.New("no such package")
		}
		r.print(operands[0])
	}
	return nil
}

// print gives a line for each item of the list that the format names, and at least one.
func (r record) print(format string) {
	items := [][]string{{"", ""}}
	for _, match := range column.FindAllStringSubmatch(format, -1) {
		if list := r.Lists[match[1][:1]]; list != nil {
			items = list
		}
	}
	for _, item := range items {
		fmt.Println(column.ReplaceAllStringFunc(format, func(name string) string {
			if value, isField := r.Fields[name[1:]]; isField {
				return value
			} else if name == "%Av" || name == "%Ov" {
				return item[1]
			}
			return item[0]
		}))
	}
}

func (r record) has(path string) bool {
	return slices.ContainsFunc(r.Lists["F"], func(file []string) bool { return file[0] == path })
}

func (db database) ownerOf(path string) (owner record, found bool) {
	for _, r := range db {
		if r.has(path) {
			return r, true
		}
	}
	return record{}, false
}

func (db database) which(paths []string) error {
	err := errors.New("no file was found")
	for _, path := range paths {
		if owner, found := db.ownerOf(path); found {
			fmt.Printf("%s was installed by package %s-%s\n", path, owner.Fields["n"], owner.Fields["v"])
			err = nil
		} else {
			fmt.Println(path, "was not found in the database")
		}
	}
	return err
}
