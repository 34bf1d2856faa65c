package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

func (db database) change(c call) error {
	name := c.operands[len(c.operands)-1]
	switch {
	case c.command == "add":
		return db.add(name, c.has("A"))
	case (c.command == "upgrade" || c.command == "install") && c.has("n"):
		fmt.Println("1 package will be affected")
	case c.command == "upgrade" || c.command == "install":
		files, _ := filepath.Glob(c.repository + "/All/*")
		err := db.add(files[0], c.has("A"))
		db.annotate(name, "repository", "buildflagsd")
		return err
	case c.command == "annotate":
		db.annotate(c.operands[0], c.operands[1], strings.Join(c.operands[2:], ""))
	case c.command == "set" && c.has("n"):
		from, to, _ := strings.Cut(name, ":")
		db.rename(from, to)
	case c.command == "set" && c.has("v"):
		db[name].Fields["V"] = c.operands[0]
	case c.command == "set":
		db[name].Fields["a"] = c.operands[0]
	case c.command == "delete":
		db.remove(name)
	default:
		return errors.New("unknown command " + c.command)
	}
	return nil
}

func (db database) add(path string, isAutomatic bool) error {
	r, err := readFile(path)
	if err != nil {
		return err
	}
	db.remove(r.Fields["n"])
	for path, content := range r.Contents {
		err = errors.Join(err, content.unpack(path))
	}
	r.Fields["a"], r.Fields["V"] = map[bool]string{false: "0", true: "1"}[isAutomatic], "0"
	r.Fields["t"], r.Contents = strconv.FormatInt(time.Now().Unix(), 10), nil
	db[r.Fields["n"]] = r
	return err
}

func (db database) remove(name string) {
	for _, file := range db[name].Lists["F"] {
		os.Remove(file[0])
	}
	delete(db, name)
}

func (db database) annotate(name, tag, value string) {
	lists := db[name].Lists
	lists["A"] = slices.DeleteFunc(lists["A"], func(annotation []string) bool { return annotation[0] == tag })
	if value != "" {
		lists["A"] = append(lists["A"], []string{tag, value})
	}
}

func (db database) rename(from, to string) {
	db[to] = db[from]
	db[to].Fields["n"] = to
	delete(db, from)
	for _, r := range db {
		for _, dependency := range r.Lists["d"] {
			if dependency[0] == from {
				dependency[0] = to
			}
		}
	}
}
