package source

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

// A Snapshot is a source and its drop-ins as they were at one moment.
type Snapshot struct {
	Taken time.Time // Before anything was read.
	Stats []Stat    // Each from before its path was read.
	Files []File
	Err   error // Of the files that exist and cannot be read.
}

// A Stat holds the times of a path, which are zero if it is missing.
type Stat struct {
	Path              string
	Modified, Changed time.Time // The mtime and the ctime.
}

// Exists reports whether the path led to a file.
func (s Stat) Exists() bool { return !s.Changed.IsZero() }

// StatOf follows symlinks, as make and test(1) do.
func StatOf(path string) Stat {
	var st unix.Stat_t
	if unix.Stat(path, &st) != nil {
		return Stat{Path: path}
	}
	return Stat{Path: path, Modified: time.Unix(st.Mtim.Unix()), Changed: time.Unix(st.Ctim.Unix())}
}

// Take reads a source and its drop-ins. A missing one is no error, unless a
// link on the way to it dangles, as when its file system is not mounted.
func Take(source string) Snapshot {
	s := Snapshot{Taken: time.Now()}
	s.read(source)
	s.Stats = append(s.Stats, StatOf(DropInDir(source)))
	paths, err := DropIns(source)
	s.Err = errors.Join(s.Err, err)
	if s.Err == nil {
		s.Err = danglingLink(DropInDir(source))
	}
	for _, path := range paths {
		s.read(path)
	}
	return s
}

func (s *Snapshot) read(path string) {
	s.Stats = append(s.Stats, StatOf(path))
	file, err := Read(path)
	if err == nil {
		s.Files = append(s.Files, file)
	} else if IsMissing(err) {
		s.Err = errors.Join(s.Err, danglingLink(path))
	} else {
		s.Err = errors.Join(s.Err, err)
	}
}

// danglingLink returns an error if path is missing because a symlink leads nowhere.
func danglingLink(path string) error {
	for ; !StatOf(path).Exists() && path != filepath.Dir(path); path = filepath.Dir(path) {
		if target, err := os.Readlink(path); err == nil {
			return fmt.Errorf("%s: is a link to %s, which is not there; mount or restore that, or remove the link", path, target)
		}
	}
	return nil
}

// SameContent reports whether both snapshots read the same bytes from the same files.
func (s Snapshot) SameContent(other Snapshot) bool {
	return s.Err == nil && other.Err == nil && slices.Equal(s.Files, other.Files)
}

// Quiet returns how long ago the last change was, as far as the file system
// tells. It asks again, so that a change during the read counts too.
func (s Snapshot) Quiet() time.Duration {
	var last time.Time
	for _, before := range s.Stats {
		stat := StatOf(before.Path)
		// A removal shows in the time of the directory above.
		for !stat.Exists() && stat.Path != filepath.Dir(stat.Path) {
			stat = StatOf(filepath.Dir(stat.Path))
		}
		if stat.Changed.After(last) {
			last = stat.Changed
		}
	}
	return s.Taken.Sub(last)
}

// ReadAll reads a source and its drop-ins for a user who named it, and who
// would want to hear that there are none.
func ReadAll(source string) ([]File, error) {
	s := Take(source)
	if s.Err == nil && len(s.Files) == 0 {
		return nil, fmt.Errorf("%s: %w", source, fs.ErrNotExist)
	}
	return s.Files, s.Err
}

// InForce reads what make reads, in its order: the user's file if there is
// one, and then the system's.
func InForce(user, system string) ([]File, error) {
	var own Snapshot
	if StatOf(user).Exists() {
		own = Take(user)
	}
	s := Take(system)
	return append(own.Files, s.Files...), errors.Join(own.Err, s.Err)
}

// SameFile reports whether two paths are equal, or lead to one file.
func SameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return a == b || errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
