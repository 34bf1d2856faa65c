// Fakepkg stands in for FreeBSD's pkg, as far as the tests need it. Its database is a file in $PKG_DBDIR.
//
// It has the real one's sharp edges: add -f takes a file from another package
// without failing, and leaves the files that only the old package had.
package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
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

func main() {
	if err := run(os.Args[1], os.Args[2:]); err != nil {
		fmt.Fprintln(os.Stderr, "pkg:", err)
		os.Exit(1)
	}
}

func run(command string, args []string) error {
	flags := slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return !strings.HasPrefix(arg, "-") })
	operands := args[len(flags):]
	path := os.Getenv("PKG_DBDIR") + "/local.json"
	db := database{}
	if text, err := os.ReadFile(path); err == nil {
		if err := json.Unmarshal(text, &db); err != nil {
			return err
		}
	}

	switch command {
	case "-v":
		fmt.Println("2.0.0")
		return nil
	case "version":
		fmt.Println([]string{"<", "=", ">"}[1+cmp.Compare(operands[0], operands[1])])
		return nil
	case "query":
		return db.query(flags, operands)
	case "which":
		return db.which(operands)
	case "create":
		return create(operands[0], operands[1], operands[2])
	}
	if err := db.change(command, flags, operands); err != nil {
		return err
	}
	text, err := json.Marshal(db)
	return errors.Join(err, os.WriteFile(path+".new", text, 0o644), os.Rename(path+".new", path))
}
