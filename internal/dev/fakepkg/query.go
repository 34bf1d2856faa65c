package main

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
)

var (
	column = regexp.MustCompile(`%([AOdFs][a-z]|[A-Za-z])`)
	quoted = regexp.MustCompile(`"([^"]*)"`)
)

func (db database) query(c call) error {
	format, names := c.operands[0], c.operands[1:]
	switch {
	case c.has("F"):
		file, err := readFile(c.operands[0])
		if err == nil {
			file.print(c.operands[1])
		}
		return err
	case c.has("a"):
		names = slices.Sorted(maps.Keys(db))
	case c.has("e"): // The condition is a list of names.
		format, names = c.operands[1], nil
		for _, match := range quoted.FindAllStringSubmatch(c.operands[0], -1) {
			names = append(names, match[1])
		}
	}
	for _, name := range names {
		if r, isInstalled := db[name]; isInstalled {
			r.print(format)
		} else if !c.has("e") {
			return errors.New("no such package")
		}
	}
	return nil
}

// placeInItem is where a list's item has a column, if not first.
var placeInItem = map[string]int{"%Av": 1, "%Ov": 1, "%do": 1, "%dv": 2}

// print gives a line for each item of the list that the format names, and at least one.
func (r record) print(format string) {
	items := [][]string{{"", "", ""}}
	for _, match := range column.FindAllStringSubmatch(format, -1) {
		if list := r.Lists[match[1][:1]]; list != nil {
			items = list
		}
	}
	for _, item := range items {
		fmt.Println(column.ReplaceAllStringFunc(format, func(name string) string {
			if value, isField := r.Fields[name[1:]]; isField {
				return value
			}
			return item[placeInItem[name]]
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
