package lint

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/spelling"
	"buildflagsd/internal/host/ports"
	"buildflagsd/translate"
)

// ownNames are read by buildflags.mk.
var ownNames = lazy.Regexp(`^(THREADS|USE_CCACHE|USE_DISTCC|BUILDFLAGS.*)$`)

// misspeltNames warns only next to a known name, since any other may be meant for some port or makefile.
func (c *checker) misspeltNames() {
	for _, s := range c.statementsForPorts() {
		if c.read[s.Name] || ownNames().MatchString(s.Name) || ports.IsOptionList(s.Name) {
			continue
		}
		meant := c.optionListMeantBy(s.Name)
		if meant == "" {
			meant = c.frameworkNameMeantBy(s)
		}
		fix := "write " + withItsOpposite(s.Name, meant)
		if c.words().unsupported[meant] { // The framework would refuse that name.
			fix = c.replacementFor(statement{&translate.Assign{Name: meant, Value: s.Value}, s.within})
		}
		if meant != "" {
			c.warn(s.Pos, "the ports framework does not know "+s.Name, fix)
		}
	}
}

// optionListMeantBy returns lang_python39_UNSET for lang_python39_UNSETT, or else "".
func (c *checker) optionListMeantBy(name string) string {
	owner := name[:max(0, strings.LastIndex(name, "_"))]
	if c.ownerOfOptions(owner+"_SET") == "" {
		return ""
	}
	nearest, distance := spelling.Nearest(name, slices.Values([]string{owner + "_SET", owner + "_UNSET"}))
	if distance > 1 {
		return ""
	}
	return nearest
}

const shortestName = 5

func (c *checker) frameworkNameMeantBy(s statement) string {
	k := c.words()
	isReadEarly := k.early.Used[s.Name] && !k.early.Assigned[s.Name]
	if len(s.Name) < shortestName || k.framework.Knows(s.Name) || k.system.Knows(s.Name) || isReadEarly {
		return ""
	}
	nearest, distance := spelling.Nearest(s.Name, slices.Values(k.settable))
	if plural := pluralOf(s.Name); slices.Contains(k.settable, plural) {
		nearest, distance = plural, 0
	}
	// A further first letter makes another word, as in WERROR and SCCACHE_DIR.
	isOtherWord := s.Name[1:] == nearest && s.Name[0] != s.Name[1]
	if nearest == "" || distance > slipsAllowedIn(s.Name) || isOtherWord || differOnlyInDigits(nearest, s.Name) {
		return ""
	}
	if c.anyPort(c.portsIn(s.within), func(p portText) bool { return p.names(s.Name) }) {
		return ""
	}
	return nearest
}

func slipsAllowedIn(name string) int {
	knob, _ := cutKnobPrefix(name)
	switch {
	case knob != "" && len(knob) < shortestName, len(name) == shortestName:
		return 0 // WITHOUT_NIS is no slip for WITHOUT_NLS.
	case len(cmp.Or(knob, name)) >= 14:
		return 2
	}
	return 1
}

func pluralOf(name string) string {
	if stem, found := strings.CutSuffix(name, "Y"); found {
		return stem + "IES"
	}
	return name + "S"
}

// withItsOpposite names both where the written name is as near to the one that means the opposite, as OPTIONS_USET is.
func withItsOpposite(written, nearest string) string {
	opposite := strings.Replace(nearest, "_SET", "_UNSET", 1)
	if opposite != nearest && spelling.Distance(written, opposite) == spelling.Distance(written, nearest) {
		return nearest + " or " + opposite
	}
	return nearest
}

// variablesThatPortsIgnore finds multimedia_audacious_FLAVOR, which is named after a port whose recipe is the same without it.
func (c *checker) variablesThatPortsIgnore() {
	for _, s := range c.unwarnedStatements() {
		// The framework reads the option lists and _VARS, which may well repeat what the port has.
		owner := c.Ports.Owner(s.Name)
		if owner == "" || ports.Addressee(s.Name) != "" || c.read[s.Name] || !c.isToCheck(s.Pos) || !c.isIgnoredBy(owner, s.Name) {
			continue
		}
		suffix, operator := strings.TrimPrefix(s.Name, ports.OptionsName(owner)+"_"), s.Operator
		if suffix == "FLAVOR" {
			operator = "?=" // A port that depends on another flavor must still get that.
		}
		c.warn(s.Pos, owner+" does not read "+s.Name, fmt.Sprintf("write */%s {%s%s %s}", owner, suffix, operator, s.Value))
	}
}

func (c *checker) isIgnoredBy(origin, variable string) bool {
	if strings.Contains(c.textOf(origin).text, variable) {
		return false
	}
	asker, err := c.under(c.nodes)
	if err != nil {
		return false
	}
	defer asker.Close()
	port := asker.Port(origin)
	with, err := port.Recipe(nil, []string{variable + ":Dset"})
	without, withoutErr := port.Without(variable).Recipe(nil, nil)
	isSet := with.Values[variable+":Dset"] != ""
	return err == nil && withoutErr == nil && isSet && with.Commands() == without.Commands()
}
