package lint

import (
	"cmp"
	"errors"
	"slices"
	"sort"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// What a port refuses or warns of needs no rule of ours. The port says it, and
// the line to blame is the one with which it does and without which it does not.

// A blame is an objection, and the line that brings it about.
type blame struct {
	portmake.Objection
	node   translate.Node
	within []*translate.Branch
}

// objectionsOf counts a make that fails as one, unless we stopped it.
func objectionsOf(values []string, err error) []portmake.Objection {
	if _, stopped := errors.AsType[realmake.Stopped](err); stopped {
		return nil
	} else if err != nil {
		_, why, _ := strings.Cut(err.Error(), ": ")
		return []portmake.Objection{{Text: why, Stops: true}}
	}
	return portmake.ObjectionsIn(values)
}

// blame searches the config by halves. It passes over what the port objects to without any config.
func (c *checker) blame(origin string, objections []portmake.Objection) (blamed []blame) {
	if objections == nil {
		return nil
	}
	var lines []blame
	for node, within := range translate.Walk(c.nodes) {
		if _, isComment := node.(*translate.Comment); !isComment {
			lines = append(lines, blame{node: node, within: slices.Clone(within)})
		}
	}
	known := map[int][]portmake.Objection{len(lines): objections}
	withFirst := func(count int) []portmake.Objection {
		if _, asked := known[count]; !asked {
			nodes, _ := before(c.nodes, lines[count].node)
			if asker, err := c.under(nodes); err == nil {
				known[count] = objectionsOf(portOf(asker, origin).Expand(portmake.ObjectionQuestions...))
				asker.Close()
			}
		}
		return known[count]
	}
	for _, objection := range objections {
		has := func(count int) bool { return slices.Contains(withFirst(count), objection) }
		if has(0) {
			continue
		}
		culprit := sort.Search(len(lines), func(i int) bool { return has(i + 1) })
		// An objection to options can go away and come back, as they are switched one by one.
		for i := len(lines) - 1; i > culprit; i-- {
			if switchesAny(lines[i].node, strings.Fields(objection.Text)) && !has(i) {
				culprit = i
			}
		}
		blamed = append(blamed, blame{objection, lines[culprit].node, lines[culprit].within})
	}
	return blamed
}

func switchesAny(node translate.Node, options []string) bool {
	a, isAssign := node.(*translate.Assign)
	return isAssign && ports.IsOptionList(a.Name) && slices.ContainsFunc(plainWords(a.Value), func(word string) bool { return slices.Contains(options, word) })
}

// before returns the config as if it ended just before a node, and whether it has that node.
func before(nodes []translate.Node, end translate.Node) ([]translate.Node, bool) {
	for i, node := range nodes {
		switch node := node.(type) {
		case *translate.Loop:
			if body, found := before(node.Body, end); found {
				return append(nodes[:i:i], &translate.Loop{Args: node.Args, Body: body}), true
			}
		case *translate.Block:
			for j, branch := range node.Branches {
				if body, found := before(branch.Body, end); found {
					last := &translate.Branch{Location: branch.Location, Directive: branch.Directive, Body: body}
					return append(nodes[:i:i], &translate.Block{Branches: append(node.Branches[:j:j], last)}), true
				}
			}
		}
		if node == end {
			return nodes[:i:i], true
		}
	}
	return nodes, false
}

// A line that sets one of these asks for the objection.
var objectsOnPurpose = lazy.Regexp(`^(IGNORE|BROKEN|FORBIDDEN|WARNING|ERROR)(_|$)`)

func (c *checker) warnOfObjection(origin string, b blame) {
	pos := b.node.Position()
	d, isDirective := b.node.(*translate.Directive)
	if c.warned[pos] || isDirective && d.IsMessage() {
		return
	} else if b.Stops && slices.ContainsFunc(c.findings, func(f Finding) bool { return f.Code == "make" && f.Severity == Error }) {
		return // Make fails on the config itself, and that has been said.
	}
	who := cmp.Or(origin, "every port")
	code, message, fix := "port-warns", who+" warns of this line: "+b.Text, "remove it, or do as the warning says"
	if b.Stops {
		code, message, fix = "port-refuses", who+" refuses to build with this line: "+b.Text, "mend or remove it"
	}
	if a, isAssign := b.node.(*translate.Assign); isAssign {
		s := statement{a, b.within}
		switch option, list := c.optionKnob(s); {
		case objectsOnPurpose().MatchString(a.Name) && origin != blankPort, a.Name == "WARNING":
			return
		case objectsOnPurpose().MatchString(a.Name):
			fix = a.Name + " is a port's own reason not to build, and no list of ports; set it in the location of each, as in */www/firefox {" + a.Name + "= is not wanted}"
		case option != "":
			if code, fix = "old-knob", "write "+list+"+= "+option; c.admits(b.within, worldTree) {
				fix += "; if it is meant for the base system, move it to /etc/src.conf"
			}
		case ports.IsOptionList(a.Name):
			fix = "switch the other options of that group too, in the opposite list"
			if c.subjects(s) == nil {
				fix += ", or make an exception with " + ports.OptionsName(origin) + "_SET and _UNSET"
			}
		}
	}
	c.warn(pos, code, message, fix)
}
