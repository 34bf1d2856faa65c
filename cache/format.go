package cache

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"strconv"

	"buildflagsd/internal/base/maketext"
)

const (
	signature    = "# buildflagsd format 1, sha256 "
	sourcePrefix = "# Generated file. Edit this one instead: "
)

// seal puts the header on a translation. Its sum tells an intact file from an edited one.
func seal(sourcePath string, body []byte) []byte {
	rest := fmt.Appendf(nil, "%s%q\n%s", sourcePrefix, sourcePath, body)
	return fmt.Appendf(nil, "%s%x\n%s", signature, sha256.Sum256(rest), rest)
}

// madeFrom returns the source of a sealed file, or "" if the file is not intact.
func madeFrom(text []byte) string {
	first, rest, _ := bytes.Cut(text, []byte("\n"))
	if string(first) != fmt.Sprintf("%s%x", signature, sha256.Sum256(rest)) {
		return ""
	}
	second, _, _ := bytes.Cut(rest, []byte("\n"))
	path, _ := strconv.Unquote(string(bytes.TrimPrefix(second, []byte(sourcePrefix))))
	return path
}

// forLoader tells buildflags.mk that it has read a cache, and hides the
// settings from one that asks for another source.
func forLoader(sourcePath string, body []byte) []byte {
	return fmt.Appendf(nil, ".if !defined(.BFD.conf) || %s\n.BFD.loaded=yes\n%s.endif\n", asksFor(sourcePath), body)
}

func asksFor(sourcePath string) string {
	return `"${.BFD.conf}" == "` + maketext.Literal(sourcePath) + `"`
}

// readPublished returns a file's content, or nil if it has none to be read.
func readPublished(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	text, _ := os.ReadFile(path)
	return text
}
