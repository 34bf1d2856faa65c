package pkg

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

// An Archive is a package file.
type Archive struct {
	Package
	Path  string
	Files []string
}

// ReadArchive asks pkg what is in a package file.
func (t Tool) ReadArchive(path string) (Archive, error) {
	packages, err := t.packages([]string{"-F", path})
	if err != nil {
		return Archive{}, err
	} else if len(packages) != 1 {
		return Archive{}, fmt.Errorf("%s is no package", path)
	}
	archive := Archive{Package: packages[0], Path: path}
	rows, err := t.query([]string{"-F", path}, []string{"%Fp"})
	for _, row := range rows {
		archive.Files = append(archive.Files, row[0])
	}
	return archive, err
}

// Replace installs an archive in place of a package, with that one's flags and its dependents' edges.
// After a failure the old package is there. Pkg's words go to log.
//
// The package is never absent, since pkg renames the new files over the old.
// But pkg takes files from other packages without failing, and leaves behind
// those that only the old one had. Both are for the caller to see to.
func (t Tool) Replace(old Package, archive Archive, log io.Writer) error {
	if err := t.rename(old.Name, archive.Name, log); err != nil {
		return err
	}
	args := []string{"add", "-f"}
	if old.Automatic {
		args = append(args, "-A")
	}
	if err := t.change(log, append(args, archive.Path)...); err != nil {
		return errors.Join(err, t.rename(archive.Name, old.Name, log))
	}
	if old.Vital {
		return t.change(log, "set", "-y", "-v", "1", archive.Name)
	}
	return nil
}

func (t Tool) rename(from, to string, log io.Writer) error {
	if from == to {
		return nil
	}
	return t.change(log, "set", "-y", "-n", from+":"+to)
}

func (t Tool) change(log io.Writer, args ...string) error {
	fmt.Fprintln(log, "pkg", strings.Join(args, " "))
	cmd := t.command(args...)
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("pkg %s failed: %w", args[0], err)
	}
	return nil
}
