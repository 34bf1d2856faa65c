// Fakepkg stands in for FreeBSD's pkg, as far as a few plain runs need it. Its database is a file in $PKG_DBDIR.
//
// It has no solver, no scripts and no repository but ours. Whatever depends on pkg's ways is for the live tests.
package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// A record is a package, in the database or in its file.
type record struct {
	// Fields and Lists are keyed by pkg query's letters, such as n for the name and F for the files.
	Fields map[string]string
	Lists  map[string][][]string
	// Contents are only in the file.
	Contents map[string]content `json:",omitempty"`
}

type database map[string]record

// A call is a command line.
type call struct {
	command    string
	flags      string // Their letters.
	operands   []string
	repository string // The directory above that of -R.
}

func parse(args []string) (c call) {
	for ; args[0] == "-o" || args[0] == "-R"; args = args[2:] {
		c.repository = filepath.Dir(args[1])
	}
	c.command = args[0]
	for _, arg := range args[1:] {
		if strings.HasPrefix(arg, "-") {
			c.flags += arg
		} else {
			c.operands = append(c.operands, arg)
		}
	}
	return c
}

func (c call) has(flag string) bool { return strings.Contains(c.flags, flag) }

func main() {
	if err := run(parse(os.Args[1:])); err != nil {
		fmt.Fprintln(os.Stderr, "pkg:", err)
		os.Exit(1)
	}
}

func run(c call) error {
	path := os.Getenv("PKG_DBDIR") + "/local.json"
	db := database{}
	if text, err := os.ReadFile(path); err == nil {
		if err := json.Unmarshal(text, &db); err != nil {
			return err
		}
	}

	switch c.command {
	case "repo", "update":
		return nil
	case "-v":
		fmt.Println("2.0.0")
		return nil
	case "version":
		fmt.Println([]string{"<", "=", ">"}[1+cmp.Compare(c.operands[0], c.operands[1])])
		return nil
	case "query":
		return db.query(c)
	case "which":
		return db.which(c.operands)
	case "pack": // For the small framework.
		return packStage(c.operands[0], c.operands[1], c.operands[2])
	case "create":
		return db[c.operands[2]].save(c.operands[1])
	}
	if err := db.change(c); err != nil {
		return err
	}
	text, err := json.Marshal(db)
	return errors.Join(err, os.WriteFile(path+".new", text, 0o644), os.Rename(path+".new", path))
}
