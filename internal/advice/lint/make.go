package lint

import (
	"maps"
	"slices"

	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/translate"
)

// askMake has make read the config in an empty directory. Make parses nothing
// in a block that it skips, so each block that it could object to gets a
// further run in which its location is taken to match.
func (c *checker) askMake() error {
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
	for _, entered := range append([][]*translate.Branch{nil}, c.blocksToEnter()...) {
		m := realmake.Marker{Entered: entered, Values: true}
		// pkgsrc would have set this one.
		nodes := append([]translate.Node{&translate.Assign{Name: "PKGPATH", Operator: "?=", Value: "category/port"}}, m.Mark(append(c.buildersNodes(), c.nodes...))...)
		stderr, err := bmake.WithoutConfig(dir, system, realmake.Text(nodes, c.resolve)).Run()
		complaints := m.Blame(stderr)
		if err != nil && complaints == nil {
			return err
		}
		for _, complaint := range complaints {
			c.passOn(complaint)
		}
	}
	return nil
}

// buildersNodes returns what a builder has set before the config is read.
func (c *checker) buildersNodes() []translate.Node {
	var nodes []translate.Node
	if c.Builder != NoBuilder {
		for _, name := range slices.Sorted(maps.Keys(builderPresets)) {
			if c.read[name] {
				nodes = append(nodes, &translate.Assign{Name: name, Operator: "?=", Value: builderPresets[name]})
			}
		}
	}
	return nodes
}

func (c *checker) blocksToEnter() [][]*translate.Branch {
	var paths [][]*translate.Branch
	seen := map[*translate.Branch]bool{}
	for node, within := range translate.Walk(c.nodes) {
		path := slices.DeleteFunc(slices.Clone(within), func(b *translate.Branch) bool { return b.Location == nil })
		if len(path) > 0 && !seen[path[len(path)-1]] && realmake.IsEvaluated(node) {
			seen[path[len(path)-1]] = true
			paths = append(paths, path)
		}
	}
	return paths
}

func (c *checker) passOn(complaint realmake.Complaint) {
	at := complaint.Pos
	finding := newFinding(at, Error, "make", "make says: "+complaint.Text, "mend the line as you would in a makefile")
	if complaint.IsWarning {
		finding.Severity = Warning
	}
	// A warning of ours on that line knows the cause, and so the fix.
	if i := slices.IndexFunc(c.findings, func(f Finding) bool {
		return f.File == at.File && f.Line == at.Line && (f.Code == codeTooEarly || f.Code == codeInclude)
	}); i >= 0 && !complaint.IsWarning {
		finding.Message, finding.Fix = finding.Message+"; "+c.findings[i].Message, c.findings[i].Fix
		c.findings = slices.Delete(c.findings, i, i+1)
	}
	// One complaint about a line brings others with it.
	if !slices.ContainsFunc(c.findings, func(f Finding) bool { return f.Code == "make" && f.File == at.File && f.Line == at.Line }) {
		c.findings = append(c.findings, finding)
	}
}
