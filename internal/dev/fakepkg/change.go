package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

func (db database) change(command string, flags, operands []string) error {
	name := operands[len(operands)-1]
	switch {
	case command == "add":
		return db.add(name, flags, "")
	case command == "install": // From the repository of that name.
		return db.add(os.Getenv("PKG_DBDIR")+"/repository/"+name+"-1.0.pkg", flags, "default")
	case command == "set" && slices.Contains(flags, "-n"):
		from, to, _ := strings.Cut(name, ":")
		db.rename(from, to)
	case command == "set" && slices.Contains(flags, "-v"):
		db[name].Fields["V"] = operands[0]
	case command == "lock":
		db[name].Fields["k"] = "1"
	case command == "unlock":
		db[name].Fields["k"] = "0"
	case command == "delete":
		for _, file := range db[name].Lists["F"] {
			os.Remove(file[0])
		}
		delete(db, name)
	default:
		return errors.New("unknown command " + command)
	}
	return nil
}

func (db database) add(path string, flags []string, repository string) error {
	r, err := readFile(path)
	if err != nil {
		return err
	}
	name := r.Fields["n"]
	if db[name].Fields["k"] == "1" {
		return fmt.Errorf("%s is locked", name)
	}
	if _, refuses := r.Contents[r.Fields["p"]+"/share/refuse"]; refuses {
		return errors.New("PRE-INSTALL script failed")
	}
	for path, content := range r.Contents {
		if _, isOwned := db.ownerOf(path); !isOwned {
			os.Rename(path, path+".pkgsave")
		}
		if err := content.unpack(path); err != nil {
			return err
		}
	}
	if slices.Contains(flags, "-A") {
		r.Fields["a"] = "1"
	}
	if repository != "" {
		r.Fields["a"] = db[name].Fields["a"]
		r.Lists["A"] = append(r.Lists["A"], []string{"repository", repository})
	}
	r.Fields["t"], r.Contents = strconv.FormatInt(time.Now().Unix(), 10), nil
	db[name] = r
	return nil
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
