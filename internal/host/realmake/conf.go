package realmake

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

const (
	makeConf = "/etc/make.conf"
	mkConf   = "/etc/mk.conf"
)

// Conf returns the file that this system's make reads its settings from. It runs nothing.
func Conf() string {
	if sysMkReadsConf() {
		return cmp.Or(os.Getenv("__MAKE_CONF"), makeConf)
	}
	return PkgsrcConf()
}

// PkgsrcConf is Conf for pkgsrc's own make, on any system.
func PkgsrcConf() string { return cmp.Or(os.Getenv("MAKECONF"), mkConf) }

// sysMkReadsConf tells the FreeBSD way from that of NetBSD, which leaves it to bsd.own.mk.
func sysMkReadsConf() bool {
	if _, text := SystemFile("sys.mk"); text != "" {
		return strings.Contains(text, "__MAKE_CONF")
	}
	return runtime.GOOS == "freebsd" || runtime.GOOS == "dragonfly"
}

// SystemDirs returns where make looks for its own files.
func SystemDirs() []string {
	return filepath.SplitList(cmp.Or(os.Getenv("MAKESYSPATH"), "/usr/share/mk"))
}

// SystemFile returns one of make's own files, or "" twice.
func SystemFile(name string) (path, text string) {
	for _, dir := range SystemDirs() {
		if text, err := os.ReadFile(filepath.Join(dir, name)); err == nil {
			return filepath.Join(dir, name), string(text)
		}
	}
	return "", ""
}
