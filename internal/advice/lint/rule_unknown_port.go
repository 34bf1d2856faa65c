package lint

import (
	"path"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
)

// optionsOfUnknownPorts finds lang_pyton39_SET, which no port reads.
func (c *checker) optionsOfUnknownPorts() {
	for _, s := range c.statementsForPorts() {
		owner := ports.OptionsOwner(s.Name)
		if owner == "" || !ports.HasFramework(c.Tree) || c.ownerOfOptions(s.Name) != "" {
			continue
		}
		if !c.read[s.Name] && len(c.portsIn(s.within)) > 0 {
			c.checkOwner(s, owner)
		}
	}
}

func (c *checker) checkOwner(s statement, owner string) {
	t, written := c.treeAt(c.Tree), ports.OriginOf(owner)
	meant := ports.Meant(written, t.origins)
	fate, successor := t.fateOf(written)
	isMeantForAPort := t.categories[path.Dir(written)] || isLikelyMeant(written, meant) || fate != ""
	callsItselfSo := func(p portText) bool {
		return p.optionsName != "" && p.optionsName[0] != '$' && maketext.CouldBe(p.optionsName, owner)
	}
	if !isMeantForAPort || c.anyPort(t.origins, callsItselfSo) {
		return
	}
	message, suffix := "no port reads "+s.Name, strings.TrimPrefix(s.Name, owner)
	switch {
	case successor != "":
		c.warn(s.Pos, message+": the port "+fate, "write "+ports.OptionsName(successor)+suffix)
	case fate != "":
		c.warn(s.Pos, message+": "+written+" "+fate, "remove the line")
	default:
		c.warn(s.Pos, message+", since there is no "+written, c.ownerFix(meant, s, suffix))
	}
}

// isLikelyMeant is true for a near origin, and for a bare name only if it is just a port's.
func isLikelyMeant(written string, meant []string) bool {
	return len(meant) > 0 && (strings.Contains(written, "/") || path.Base(meant[0]) == written)
}

// ownerFix offers only a port that has one of the options. For lang/python, that is one of its versions.
func (c *checker) ownerFix(meant []string, s statement, suffix string) string {
	hasOne := func(p portText) bool {
		return slices.ContainsFunc(plainWords(s.Value), func(word string) bool { return slices.Contains(p.options, word) })
	}
	owners := c.portsThat(meant, hasOne)
	if len(owners) == 0 {
		versions := slices.DeleteFunc(slices.Clone(c.portsIn(nil)), func(origin string) bool {
			return !slices.Contains(meant, strings.TrimRight(origin, "0123456789"))
		})
		owners = c.portsThat(versions, hasOne)
	}
	if len(owners) == 0 { // The option may be misspelt too.
		owners = c.portsThat(meant, func(p portText) bool { return p.options != nil })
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

var featureForPorts = lazy.Regexp(`^WITH(OUT)?_\w+_PORTS$`)

// unknownOrigins looks at the lists of ports: WITH_DEBUG_PORTS and its kin, and the kernel's PORTS_MODULES.
func (c *checker) unknownOrigins() {
	for _, s := range c.unwarnedStatements() {
		isFeatureList := featureForPorts().MatchString(s.Name) && c.words().framework.Used[s.Name]
		if !isFeatureList && s.Name != "PORTS_MODULES" {
			continue
		}
		for _, word := range plainWords(s.Value) {
			origin := ports.WithoutFlavor(word)
			if maketext.IsPlain(origin) && !c.Ports.IsPort(origin) {
				c.warnOfUnknownOrigin(s, origin, isFeatureList)
			}
		}
	}
}

func (c *checker) warnOfUnknownOrigin(s statement, word string, isFeatureList bool) {
	t := c.treeAt(c.Tree)
	meant := firstFew(ports.Meant(word, t.origins))
	fate, successor := t.fateOf(word)
	switch {
	case successor != "":
		c.warn(s.Pos, word+" "+fate, "write "+successor)
	case fate != "":
		c.warn(s.Pos, word+" "+fate, "take it out of the list")
	case isLikelyMeant(word, meant):
		c.warn(s.Pos, "there is no "+word+" in "+c.Tree, "the nearest is "+strings.Join(meant, " or "))
	case strings.Contains(word, "/"):
		c.warn(s.Pos, "there is no "+word+" in "+c.Tree, "mend the name, or take it out of the list")
	default:
		fix := "list origins as category/port"
		if isFeatureList {
			fix += ", or for all ports write " + strings.TrimSuffix(s.Name, "_PORTS")
		}
		c.warn(s.Pos, s.Name+" is a list of ports, and "+word+" is no origin", fix)
	}
}
