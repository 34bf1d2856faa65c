// Package pkg asks FreeBSD's package manager what is installed, and has it replace packages.
// It never opens pkg's database itself.
package pkg

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// A Tool is the program pkg.
type Tool struct{ program string }

// Find returns the pkg that the ports framework would run.
func Find() (Tool, error) {
	// The static one keeps working while its libraries are replaced. /usr/sbin/pkg would offer to fetch one.
	usual := filepath.Join(cmp.Or(os.Getenv("LOCALBASE"), "/usr/local"), "sbin/pkg-static")
	wanted := cmp.Or(os.Getenv("PKG_BIN"), usual)
	program, err := exec.LookPath(wanted)
	if err != nil {
		return Tool{}, fmt.Errorf("this needs pkg, and there is no %s; run pkg bootstrap, or name it in PKG_BIN", wanted)
	}
	return Tool{program}, nil
}

func (t Tool) command(args ...string) *exec.Cmd {
	cmd := exec.Command(t.program, args...)
	// In a session of its own, no Ctrl-C can stop it halfway.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	return cmd
}

// output returns what pkg printed, even if it failed.
func (t Tool) output(args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := t.command(args...)
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		why := cmp.Or(strings.Join(strings.Fields(stderr.String()), " "), err.Error())
		err = fmt.Errorf("pkg %s failed: %s", args[0], why)
	}
	return string(stdout), err
}

// query returns a row for each line of pkg query, with a field for each column such as %n.
// Pkg prints a line of empty fields for an empty list, and those rows are left out.
func (t Tool) query(flags []string, columns []string, names ...string) (rows [][]string, err error) {
	args := slices.Concat([]string{"query"}, flags, []string{strings.Join(columns, "\t")}, names)
	text, err := t.output(args...)
	for line := range strings.Lines(text) {
		row := strings.SplitN(strings.TrimSuffix(line, "\n"), "\t", len(columns))
		if len(row) == len(columns) && row[len(row)-1] != "" {
			rows = append(rows, row)
		}
	}
	return rows, err
}

// IsOlder reports whether version a comes before b.
func (t Tool) IsOlder(a, b string) (bool, error) {
	if a == b {
		return false, nil
	}
	order, err := t.output("version", "-t", a, b)
	return strings.TrimSpace(order) == "<", err
}
