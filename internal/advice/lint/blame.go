package lint

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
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

// A line is any node, and the branches around it.
type line struct {
	node   translate.Node
	within []*translate.Branch
}

// A blame is an objection, and the line that brings it about.
type blame struct {
	portmake.Objection
	line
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

// blame searches the config by halves. It passes over the common objections, and those that the port has without any config.
func (c *checker) blame(origin string, objections []portmake.Objection, common []blame) (blamed []blame) {
	if objections == nil {
		return nil
	}
	var lines []line
	for node, within := range translate.Walk(c.nodes) {
		if _, isComment := node.(*translate.Comment); !isComment {
			lines = append(lines, line{node, slices.Clone(within)})
		}
	}
	withFirst := map[int][]portmake.Objection{len(lines): objections}
	for _, objection := range objections {
		objectsWithFirst := func(count int) bool {
			if _, asked := withFirst[count]; !asked {
				nodes, _ := before(c.nodes, lines[count].node)
				withFirst[count] = c.objectionsUnder(nodes, origin)
			}
			return slices.Contains(withFirst[count], objection)
		}
		if slices.ContainsFunc(common, func(b blame) bool { return b.Objection == objection }) || objectsWithFirst(0) {
			continue
		}
		culprit := sort.Search(len(lines), func(i int) bool { return objectsWithFirst(i + 1) })
		// An objection to options can go away and come back, as they are switched one by one.
		for i := len(lines) - 1; i > culprit; i-- {
			if switchesAny(lines[i].node, strings.Fields(objection.Text)) && !objectsWithFirst(i) {
				culprit = i
			}
		}
		blamed = append(blamed, blame{objection, c.ownLineOr(lines[culprit], lines, origin, objection)})
	}
	return blamed
}

// ownLineOr prefers the port's own line to a culprit that is for many ports: if the objection goes away without it,
// or does not without the culprit. The own line wins in the framework, wherever it stands.
func (c *checker) ownLineOr(culprit line, lines []line, origin string, objection portmake.Objection) line {
	isOwn := func(l line) bool {
		a, isAssign := l.node.(*translate.Assign)
		return isAssign && slices.Contains(c.subjects(statement{a, l.within}), ports.WithoutFlavor(origin))
	}
	staysWithout := func(l line) bool {
		return slices.Contains(c.objectionsUnder(without(c.nodes, l.node), origin), objection)
	}
	for _, l := range slices.Backward(lines) {
		isSuspect := !isOwn(culprit) && isOwn(l) && switchesAny(l.node, strings.Fields(objection.Text))
		if isSuspect && (!staysWithout(l) || staysWithout(culprit)) {
			return l
		}
	}
	return culprit
}

// without returns the config less one node.
func without(nodes []translate.Node, unwanted translate.Node) (rest []translate.Node) {
	for _, node := range nodes {
		if node == unwanted {
			continue
		}
		switch outer := node.(type) {
		case *translate.Loop:
			node = &translate.Loop{Args: outer.Args, Body: without(outer.Body, unwanted)}
		case *translate.Block:
			block := new(translate.Block)
			for _, b := range outer.Branches {
				block.Branches = append(block.Branches, &translate.Branch{Location: b.Location, Directive: b.Directive, Body: without(b.Body, unwanted)})
			}
			node = block
		}
		rest = append(rest, node)
	}
	return rest
}

func (c *checker) objectionsUnder(nodes []translate.Node, origin string) []portmake.Objection {
	asker, err := c.under(nodes)
	if err != nil {
		return nil
	}
	defer asker.Close()
	return objectionsOf(portOf(asker, origin).Expand(portmake.ObjectionQuestions...))
}

func switchesAny(node translate.Node, options []string) bool {
	a, isAssign := node.(*translate.Assign)
	if !isAssign || !ports.IsOptionList(a.Name) {
		return false
	}
	return slices.ContainsFunc(plainWords(a.Value), func(word string) bool { return slices.Contains(options, word) })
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

// A complaint is all that some ports say of one line, in the same words.
type complaint struct {
	line
	origins []string
	text    string
}

// statement returns the line as one, if it is an assignment.
func (c complaint) statement() (s statement, isAssignment bool) {
	a, isAssignment := c.node.(*translate.Assign)
	return statement{a, c.within}, isAssignment
}

// forAnyPort returns the text with category_port_SET in place of the port's own www_a_SET.
func (c complaint) forAnyPort() string {
	if c.origins[0] == blankPort {
		return c.text
	}
	return strings.ReplaceAll(c.text, ports.OptionsName(c.origins[0])+"_", "category_port_")
}

// says gives "www/a refuses" or "www/a and www/b refuse".
func (c complaint) says(verb string) string {
	if len(c.origins) > 1 {
		return inWords(c.origins) + " " + verb
	}
	return cmp.Or(c.origins[0], "every port") + " " + verb + "s"
}

// complaints returns the refusals or the warnings that are news to the user.
func (c *checker) complaints(stops bool) (all []complaint) {
	answers := c.survey().answers
	for _, origin := range slices.Sorted(maps.Keys(answers)) {
		for _, own := range c.complaintsOf(origin, answers[origin].blamed, stops) {
			isAlike := func(other complaint) bool { return other.node == own.node && other.forAnyPort() == own.forAnyPort() }
			i := slices.IndexFunc(all, isAlike)
			if i < 0 {
				all = append(all, own)
				continue
			}
			all[i].text = all[i].forAnyPort()
			all[i].origins = append(all[i].origins, origin)
		}
	}
	return all
}

// complaintsOf joins what one port says of each line, since the framework gives a long message in several pieces.
func (c *checker) complaintsOf(origin string, blamed []blame, stops bool) (own []complaint) {
	for _, b := range blamed {
		if b.Stops != stops || !c.isNews(origin, b) {
			continue
		}
		i := slices.IndexFunc(own, func(other complaint) bool { return other.node == b.node })
		switch {
		case i < 0:
			own = append(own, complaint{line: b.line, origins: []string{origin}, text: b.Text})
		case b.IsPiece:
			own[i].text += " " + b.Text
		default:
			own[i].text += "; " + b.Text
		}
	}
	return own
}

// A line that sets one of these asks for the objection.
var objectsOnPurpose = lazy.Regexp(`^(IGNORE|BROKEN|FORBIDDEN|WARNING|ERROR)(_|$)`)

func (c *checker) isNews(origin string, b blame) bool {
	isMakesError := func(f Finding) bool { return f.Code == "make" && f.Severity == Error }
	if c.isExplained(b.node.Position()) || b.Stops && slices.ContainsFunc(c.findings, isMakesError) {
		return false
	}
	switch node := b.node.(type) {
	case *translate.Directive:
		return !node.IsMessage()
	case *translate.Assign:
		stopsEveryPort := origin == blankPort && node.Name != "WARNING"
		return !objectsOnPurpose().MatchString(node.Name) || stopsEveryPort
	}
	return true
}

// forKernelAndWorld returns the fix for a line such as WITHOUT_MODULES=sound, which
// a port stumbles over though it is not meant for ports. For any other it returns "".
func (c *checker) forKernelAndWorld(s statement) string {
	knob, _ := cutKnobPrefix(s.Name)
	isTheSystems := c.words().system.Knows(s.Name) && !c.words().framework.Knows(s.Name)
	if knob == "" && !isTheSystems || !c.reachesWorld(s.within) {
		return ""
	}
	const fix = "if it is meant for kernel or world, keep it from the ports: %s | %[1]s/* {%s%s %s}"
	return fmt.Sprintf(fix, worldTree, s.Name, s.Operator, s.Value)
}
