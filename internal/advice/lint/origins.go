package lint

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/spelling"
	"buildflagsd/internal/host/ports"
)

// ownerOf returns the origin whose options a variable such as lang_python39_SET chooses, or "".
func (c *checker) ownerOf(variable string) string {
	category, name, _ := strings.Cut(ports.OptionsOwner(variable), "_")
	if c.Tree == "" || name == "" || !ports.IsPort(c.Tree, category+"/"+name) {
		return ""
	}
	return category + "/" + name
}

// checkOptionsOwner reports whether the variable belongs to a port.
func (c *checker) checkOptionsOwner(s statement) bool {
	owner := ports.OptionsOwner(s.Name)
	written := ports.OriginOf(owner)
	if c.ownerOf(s.Name) != "" {
		return true
	} else if c.isOverlaid(written) {
		return false
	}
	t := c.treeAt(c.Tree)
	nearest := t.nearest(written)
	isMeantForAPort := strings.Contains(written, "/") && t.categories[path.Dir(written)] || path.Base(nearest) == path.Base(written) && strings.Contains(nearest, "/") ||
		spelling.Distance(written, nearest) <= 2 && strings.Contains(written, "/")
	move, moved := t.moves[written]
	if !isMeantForAPort && !moved || c.read[s.Name] || len(c.portsIn(s.within)) == 0 {
		return false
	}
	namesItself := func(origin string) bool {
		match := ownOptionsName().FindStringSubmatch(c.textOf(origin).text)
		return match != nil && maketext.CouldBe(match[1], owner)
	}
	if slices.ContainsFunc(t.origins, namesItself) {
		return false
	}
	message, suffix := "no port reads "+s.Name, strings.TrimPrefix(s.Name, owner)
	switch {
	case moved && move.To == "":
		c.warn(s.Pos, "unknown-port", fmt.Sprintf("%s: %s was removed on %s (%s)", message, written, move.Date, move.Why), "remove the line")
	case moved:
		c.warn(s.Pos, "unknown-port", fmt.Sprintf("%s: the port moved to %s on %s", message, move.To, move.Date), "write "+ports.OptionsName(move.To)+suffix)
	default:
		c.warn(s.Pos, "unknown-port", message+", since there is no "+written, "the nearest is "+ports.OptionsName(nearest)+suffix)
	}
	return false
}

var ownOptionsName = lazy.Regexp(`(?m)^OPTIONS_NAME\s*[?:]?=\s*([a-z]\S*)`)

// checkOptionsSuffix reports whether a name is a port's, with a slip in the _SET or _UNSET after it.
func (c *checker) checkOptionsSuffix(s statement) bool {
	end := strings.LastIndex(s.Name, "_")
	if end < 0 || c.read[s.Name] || c.ownerOf(s.Name[:end]+"_SET") == "" {
		return false
	}
	nearest, distance := spelling.Nearest(s.Name, slices.Values([]string{s.Name[:end] + "_SET", s.Name[:end] + "_UNSET"}))
	if distance <= 1 {
		c.warn(s.Pos, "unknown-name", "the ports framework does not know "+s.Name, "write "+eitherList(s.Name, nearest))
	}
	return distance <= 1
}

var listOfPorts = lazy.Regexp(`^WITH(OUT)?_\w+_PORTS$`)

func (c *checker) checkOrigins(s statement) {
	t := c.treeAt(c.Tree)
	for _, word := range plainWords(s.Value) {
		if !maketext.IsPlain(word) || ports.IsPort(c.Tree, word) || c.isOverlaid(word) {
			continue
		}
		if nearest := t.nearest(word); t.moves[word].To != "" {
			c.warn(s.Pos, "unknown-port", word+" moved to "+t.moves[word].To, "write "+t.moves[word].To)
		} else if spelling.Distance(word, nearest) <= 2 || path.Base(word) == path.Base(nearest) {
			c.warn(s.Pos, "unknown-port", "there is no "+word+" in "+c.Tree, "the nearest is "+nearest)
		}
	}
}

var overlaySetting = lazy.Regexp(`(?m)^\s*OVERLAYS\s*[+?:]?=([^#\n]*)`)

// isOverlaid reports whether an overlay that the config or make.conf names has a port that matches.
func (c *checker) isOverlaid(pattern string) bool {
	var overlays []string
	text, _ := os.ReadFile(c.MakeConf)
	for _, match := range overlaySetting().FindAllStringSubmatch(string(text), -1) {
		overlays = append(overlays, plainWords(match[1])...)
	}
	for _, s := range c.statements {
		if s.Name == "OVERLAYS" {
			overlays = append(overlays, plainWords(s.Value)...)
		}
	}
	return slices.ContainsFunc(overlays, func(overlay string) bool {
		found, _ := filepath.Glob(filepath.Join(overlay, pattern))
		return found != nil
	})
}
