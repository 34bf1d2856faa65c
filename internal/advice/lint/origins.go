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
	"buildflagsd/internal/host/makeconf"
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
	meant := ports.Meant(written, t.origins)
	isMeantForAPort := t.categories[path.Dir(written)] || len(meant) > 0 && (strings.Contains(written, "/") || path.Base(meant[0]) == written)
	move, moved := t.moves[written]
	if !isMeantForAPort && !moved || c.read[s.Name] || len(c.portsIn(s.within)) == 0 {
		return false
	}
	namesItself := func(origin string) bool {
		name := c.textOf(origin).optionsName
		return name != "" && name[0] != '$' && maketext.CouldBe(name, owner)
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
		c.warn(s.Pos, "unknown-port", message+", since there is no "+written, c.ownerFix(meant, s, suffix))
	}
	return false
}

// ownerFix offers only a port that has one of the options. For lang/python, that is one of its versions.
func (c *checker) ownerFix(meant []string, s statement, suffix string) string {
	hasNone := func(origin string) bool {
		return !slices.ContainsFunc(plainWords(s.Value), func(word string) bool { return slices.Contains(c.textOf(origin).options, word) })
	}
	owners := slices.DeleteFunc(slices.Clone(meant), hasNone)
	if len(owners) == 0 {
		owners = slices.DeleteFunc(slices.Clone(c.treeAt(c.Tree).origins), func(origin string) bool {
			return !slices.Contains(meant, strings.TrimRight(origin, "0123456789")) || hasNone(origin)
		})
	}
	if len(owners) == 0 { // The option may be misspelt too.
		owners = slices.DeleteFunc(meant, func(origin string) bool { return c.textOf(origin).options == nil })
	}
	if len(owners) == 0 {
		return "write the port's category and name, as in category_port" + suffix + ", or remove the line"
	}
	var names []string
	for _, origin := range firstFew(owners) {
		names = append(names, ports.OptionsName(origin)+suffix)
	}
	return "the nearest is " + strings.Join(names, " or ")
}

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
		switch meant := firstFew(ports.Meant(word, t.origins)); {
		case t.moves[word].To != "":
			c.warn(s.Pos, "unknown-port", word+" moved to "+t.moves[word].To, "write "+t.moves[word].To)
		case len(meant) > 0 && (strings.Contains(word, "/") || path.Base(meant[0]) == word):
			c.warn(s.Pos, "unknown-port", "there is no "+word+" in "+c.Tree, "the nearest is "+strings.Join(meant, " or "))
		case !strings.Contains(word, "/"):
			c.warn(s.Pos, "unknown-port", s.Name+" is a list of ports, and "+word+" is no origin",
				"list origins as category/port, or for all ports write "+strings.TrimSuffix(s.Name, "_PORTS"))
		}
	}
}

// isOverlaid reports whether an overlay that the config or make.conf names has a port that matches.
func (c *checker) isOverlaid(pattern string) bool {
	var overlays []string
	text, _ := os.ReadFile(c.MakeConf)
	for _, line := range makeconf.Lines(string(text)) {
		if line.Variable == "OVERLAYS" {
			overlays = append(overlays, plainWords(maketext.Unfold(line.Value))...)
		}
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
