package lint

import (
	"slices"

	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// complaintsOfMake has make read the config in an empty directory. Make parses
// nothing in a block that it skips, so each block that it could object to gets a
// further run in which its location is taken to match.
func (c *checker) complaintsOfMake() { c.makeErr = c.readEachBlock() }

func (c *checker) readEachBlock() error {
	dir, remove, err := interrupt.TempDir("", "buildflagsd-check")
	if err != nil {
		return err
	}
	defer remove()
	bmake, err := c.Ports.Make()
	if err != nil {
		return err
	}
	system := bmake.UsableSystemFiles(dir)
	setByPkgsrc := &translate.Assign{Name: "PKGPATH", Operator: "?=", Value: ports.Unnamed}
	for _, entered := range append([][]*translate.Branch{nil}, c.blocksToEnter()...) {
		marker := realmake.Marker{Entered: entered, Values: true}
		nodes := append([]translate.Node{setByPkgsrc}, marker.Mark(c.afterBuilder(c.nodes))...)
		stderr, err := bmake.WithoutConfig(dir, system, realmake.Text(nodes, c.resolve)).Run()
		complaints := marker.Blame(stderr)
		if err != nil && complaints == nil {
			return err
		}
		for _, complaint := range complaints {
			c.passOn(complaint)
		}
	}
	return nil
}

// blocksToEnter returns the locations around each block that has something to evaluate.
func (c *checker) blocksToEnter() (paths [][]*translate.Branch) {
	seen := map[*translate.Branch]bool{}
	for node, within := range translate.Walk(c.nodes) {
		path := slices.DeleteFunc(slices.Clone(within), func(b *translate.Branch) bool { return b.Location == nil })
		if len(path) > 0 && c.isToCheck(node.Position()) && !seen[path[len(path)-1]] && realmake.IsEvaluated(node) {
			seen[path[len(path)-1]] = true
			paths = append(paths, path)
		}
	}
	return paths
}

func (c *checker) passOn(complaint realmake.Complaint) {
	findingOf := func(codes ...string) int {
		return slices.IndexFunc(c.findings, func(f Finding) bool { return f.isOnLineOf(complaint.Pos) && slices.Contains(codes, f.Code) })
	}
	if findingOf("make") >= 0 {
		return // One complaint about a line brings others with it.
	}
	message, fix := "make says: "+complaint.Text, "mend the line as you would in a makefile"
	if complaint.IsWarning {
		c.report(Warning, complaint.Pos, message, fix)
		return
	}
	// A warning of ours on that line knows the cause, and so the fix.
	if i := findingOf("too-early", "relative-include"); i >= 0 {
		message, fix = message+"; "+c.findings[i].Message, c.findings[i].Fix
		c.findings = slices.Delete(c.findings, i, i+1)
	}
	c.report(Error, complaint.Pos, message, fix)
}
