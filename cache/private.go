package cache

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// UserSource returns the path of the user's own file, or "" without a home.
func UserSource() string {
	if home := os.Getenv("HOME"); filepath.IsAbs(home) {
		return filepath.Join(home, ".buildflags.conf")
	}
	return ""
}

// Locate is make's slow path: it returns the path of a cache that it has just
// refreshed. That is config.Path if the caller can write it and it was made
// from this source, or if it is vacant and claim is set; else a private one.
// Errors in the source are left in the state file, for make to report.
//
// Make knows its cache by the source's path as it spelled it, so config.Source
// may be relative or untidy here. Such a spelling gets a private cache.
func Locate(ctx context.Context, config Config, claim bool) (string, error) {
	shared, spelled := config.Path, config.Source
	var err error
	if config.Source, err = filepath.Abs(spelled); err != nil {
		return "", err
	}
	tidy := spelled == config.Source
	config.Outputs = nil // Make waits, and has no use for them.
	var failures error
	refreshed := func(c *Cache) bool {
		err := c.Refresh(ctx).Files[0].WriteErr
		failures = errors.Join(failures, err)
		return err == nil
	}
	if owner := madeFrom(readPublished(shared)); tidy && (owner == config.Source || owner == "" && claim) && refreshed(New(config)) {
		return shared, nil
	}
	for _, privateDir := range []func() (string, error){
		func() (string, error) { return ownedSubdir(os.Getenv("HOME"), ".cache", "buildflagsd") },
		func() (string, error) { return ownedSubdir(filepath.Dir(shared), "private") },
		temporaryDir,
	} {
		dir, err := privateDir()
		if failures = errors.Join(failures, err); err != nil {
			continue
		}
		config.Path = filepath.Join(dir, privateName(dir, config.Source, spelled))
		c := newSpelled(config, spelled)
		c.private = true
		if tidy {
			c.fallback = shared
		}
		if refreshed(c) {
			return config.Path, nil
		}
	}
	return "", fmt.Errorf("nowhere to keep the translation of %s:\n%w", config.Source, failures)
}

// privateName gives the user's own file the name at which buildflags.mk looks first.
func privateName(dir, sourcePath, spelled string) string {
	if sourcePath == UserSource() && dir == filepath.Join(os.Getenv("HOME"), ".cache", "buildflagsd") {
		return "user.mk"
	}
	sum := sha256.Sum256([]byte(sourcePath + "\n" + spelled))
	return fmt.Sprintf("%x.mk", sum[:12])
}

// ownedSubdir makes directories under base, provided that the effective user
// owns every level: root must leave nothing in another user's home.
func ownedSubdir(base string, names ...string) (string, error) {
	info, err := os.Stat(base)
	if err != nil || !filepath.IsAbs(base) || !isOurs(info) {
		return "", fmt.Errorf("%q is not a directory of user %d", base, os.Geteuid())
	}
	if len(names) == 0 {
		if info.Mode().Perm()&0o022 != 0 {
			return "", fmt.Errorf("others can write to %s", base)
		}
		return base, nil
	}
	dir := filepath.Join(base, names[0])
	if err := os.Mkdir(dir, 0o700); err != nil && !errors.Is(err, os.ErrExist) {
		return "", err
	}
	return ownedSubdir(dir, names[1:]...)
}

// temporaryDir reuses this user's directory in $TMPDIR, or makes one under a random name.
func temporaryDir() (string, error) {
	parent, err := filepath.Abs(os.TempDir())
	if err != nil {
		return "", err
	}
	prefix := fmt.Sprintf("buildflagsd-%d-", os.Geteuid())
	entries, _ := os.ReadDir(parent)
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), prefix) {
			continue
		}
		if info, err := entry.Info(); err == nil && isOurs(info) && info.Mode().Perm() == 0o700 {
			return filepath.Join(parent, entry.Name()), nil
		}
	}
	return os.MkdirTemp(parent, prefix)
}

func isOurs(info os.FileInfo) bool {
	return info.IsDir() && int(info.Sys().(*syscall.Stat_t).Uid) == os.Geteuid()
}
