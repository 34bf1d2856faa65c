package pkg

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"buildflagsd/internal/base/maketext"
)

// Save packs an installed package into an empty directory, and returns the file.
func (t Tool) Save(name, dir string) (file string, err error) {
	// The default level takes many times as long, for a file that is seldom read.
	if err := t.do("create", "-q", "-l", "3", "-o", dir, name); err != nil {
		return "", err
	}
	files, _ := filepath.Glob(maketext.EscapeGlob(dir) + "/*")
	if len(files) != 1 {
		return "", fmt.Errorf("pkg create left no package of %s", name)
	}
	return files[0], nil
}

// Rename gives an installed package another name, also where others depend on it.
func (t Tool) Rename(from, to string) error { return t.do("set", "-y", "-n", from+":"+to) }

// Delete removes a package, and no other.
func (t Tool) Delete(name string) error {
	return t.With("AUTOREMOVE=no", "HANDLE_RC_SCRIPTS=no").do("delete", "-Cfqy", name)
}

// Annotate sets an annotation of an installed package, or removes it for "".
func (t Tool) Annotate(p Package, tag, value string) error {
	switch {
	case p.Annotations[tag] == value:
		return nil
	case value == "":
		return t.do("annotate", "-Cqy", "-D", "--", p.Name, tag)
	case p.Annotations[tag] == "":
		return t.do("annotate", "-Cqy", "-A", "--", p.Name, tag, value)
	}
	return t.do("annotate", "-Cqy", "-M", "--", p.Name, tag, value)
}

// Restore gives an installed package the flags and the annotations of wanted, which an upgrade loses.
func (t Tool) Restore(p, wanted Package) (failures error) {
	digit := map[bool]string{false: "0", true: "1"}
	if p.Automatic != wanted.Automatic {
		failures = errors.Join(failures, t.do("set", "-Cy", "-A", digit[wanted.Automatic], p.Name))
	}
	if p.Vital != wanted.Vital {
		failures = errors.Join(failures, t.do("set", "-Cy", "-v", digit[wanted.Vital], p.Name))
	}
	tags := slices.AppendSeq(slices.Collect(maps.Keys(p.Annotations)), maps.Keys(wanted.Annotations))
	slices.Sort(tags)
	for _, tag := range slices.Compact(tags) {
		failures = errors.Join(failures, t.Annotate(p, tag, wanted.Annotations[tag]))
	}
	return failures
}
