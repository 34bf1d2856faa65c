package lint

import (
	"os"
	"slices"
	"sync"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// A checker holds one config, what has been learnt about it, and the findings so far.
type checker struct {
	Options
	files          []source.File
	nodes          []translate.Node
	syntaxErrors   translate.ErrorList
	blocksAreSound bool

	statements []statement
	branches   []branch
	set, read  map[string]bool // The names that the config assigns, and that it refers to.

	// These are filled in as they are needed.
	trees     map[string]*tree
	makefiles map[string]portText
	scopes    map[*translate.Branch][]string
	words     func() knowledge
	survey    func() *survey
	resolve   translate.Resolver
	// holdsIn and expandedPatterns are what make says of the conditions; see conditions.go.
	holdsIn          map[*translate.Branch]map[string]bool
	expandedPatterns []alternative

	rule     rule // The one that is running.
	findings []Finding
	warned   map[translate.Pos][]string // The codes at each place.
	// misread has the locations that are wrong as a whole, whose patterns need no further look.
	misread map[*translate.Branch]bool
	makeErr error
}

// A statement is an assignment and the branches around it.
type statement struct {
	*translate.Assign
	within []*translate.Branch
}

// A branch is a location or a condition, and the branches around it.
type branch struct {
	*translate.Branch
	within []*translate.Branch
}

// An alternative is the patterns between two | of a location.
type alternative struct {
	branch
	patterns []translate.Pattern
}

func newChecker(files []source.File, nodes []translate.Node, options Options) *checker {
	c := &checker{
		Options:   options,
		files:     files,
		nodes:     nodes,
		set:       map[string]bool{},
		read:      map[string]bool{},
		trees:     map[string]*tree{},
		makefiles: map[string]portText{},
		scopes:    map[*translate.Branch][]string{},
		resolve:   translate.ResolveIn("/"),
		warned:    map[translate.Pos][]string{},
		misread:   map[*translate.Branch]bool{},
	}
	c.words = sync.OnceValue(c.learn)
	c.survey = sync.OnceValue(c.askPorts)
	if c.Notice == nil {
		c.Notice = func(string) {}
	}
	c.Ports.Dir = c.Tree
	if c.Builder != NoBuilder {
		c.Ports.MakeConf = os.DevNull
	}
	for node, within := range translate.Walk(nodes) {
		c.index(node, within)
	}
	return c
}

func (c *checker) index(node translate.Node, within []*translate.Branch) {
	switch node := node.(type) {
	case *translate.Assign:
		c.statements = append(c.statements, statement{node, slices.Clone(within)})
		c.set[node.Name] = true
	case *translate.Block:
		for _, each := range node.Branches {
			c.branches = append(c.branches, branch{each, slices.Clone(within)})
		}
	}
	for _, name := range namesReadBy(node) {
		c.read[name] = true
	}
}

func namesReadBy(node translate.Node) (names []string) {
	switch node := node.(type) {
	case *translate.Assign:
		return maketext.References(node.Name + " " + node.Value)
	case *translate.Directive:
		return ports.Words(node.Args)
	case *translate.Loop:
		return ports.Words(node.Args)
	case *translate.Block:
		for _, branch := range node.Branches {
			if branch.Directive != nil {
				names = append(names, ports.Words(branch.Directive.Args)...)
			} else {
				names = append(names, maketext.References(branch.String())...)
			}
		}
	}
	return names
}

// warn reports a finding under the running rule's code. Fix says how to mend it.
func (c *checker) warn(pos translate.Pos, message, fix string) {
	c.report(Warning, pos, message, fix)
	c.warned[pos] = append(c.warned[pos], c.rule.code)
}

func (c *checker) report(severity string, pos translate.Pos, message, fix string) {
	c.findings = append(c.findings, Finding{
		File:     pos.File,
		Line:     pos.Line,
		Column:   pos.Column,
		Severity: severity,
		Code:     c.rule.code,
		Message:  message,
		Fix:      fix,
	})
}

func (c *checker) isWarned(pos translate.Pos) bool { return c.warned[pos] != nil }

// startOf is the place of a finding that is about a whole file.
func startOf(file string) translate.Pos { return translate.Pos{File: file, Line: 1, Column: 1} }

// unwarnedStatements returns those of which no earlier rule has spoken.
func (c *checker) unwarnedStatements() []statement {
	return slices.DeleteFunc(slices.Clone(c.statements), func(s statement) bool { return c.isWarned(s.Pos) })
}

// statementsForPorts returns the unwarned ones that some port may read, and whose names are known without make.
func (c *checker) statementsForPorts() []statement {
	return slices.DeleteFunc(c.unwarnedStatements(), func(s statement) bool {
		return maketext.HasExpression(s.Name) || !c.reachesPorts(s.within)
	})
}

// unwarnedLocations returns those of which no earlier rule has spoken.
func (c *checker) unwarnedLocations() []branch {
	return slices.DeleteFunc(slices.Clone(c.branches), func(b branch) bool { return b.Location == nil || c.isWarned(b.Pos) })
}

// unwarnedAlternatives returns those in whose patterns no earlier rule has found a fault.
func (c *checker) unwarnedAlternatives() (alternatives []alternative) {
	isWarned := func(p translate.Pattern) bool { return c.isWarned(p.Pos) }
	for _, b := range c.branches {
		if c.misread[b.Branch] || slices.Contains(c.warned[b.Pos], "too-early") {
			continue
		}
		for _, patterns := range b.Location {
			if !slices.ContainsFunc(patterns, isWarned) {
				alternatives = append(alternatives, alternative{b, patterns})
			}
		}
	}
	return alternatives
}

// plainPatterns returns those that name directories to match, with no help from make.
func (a alternative) plainPatterns() []translate.Pattern {
	return slices.DeleteFunc(slices.Clone(a.patterns), func(p translate.Pattern) bool {
		return p.Negated || maketext.HasExpression(p.Text)
	})
}

// eachText calls visit for every value, argument and pattern.
func (c *checker) eachText(visit func(pos translate.Pos, text string)) {
	for node := range translate.Walk(c.nodes) {
		switch node := node.(type) {
		case *translate.Assign:
			visit(node.Pos, node.Value)
		case *translate.Directive:
			visit(node.Pos, node.Args)
		case *translate.Loop:
			visit(node.Pos, node.Args)
		}
	}
	for _, b := range c.branches {
		if b.Directive != nil {
			visit(b.Pos, b.Directive.Args)
		} else if c.blocksAreSound {
			for _, pattern := range slices.Concat(b.Location...) {
				visit(pattern.Pos, pattern.Text)
			}
		}
	}
}

// eachFollower is for lines such as "OPTIONS_SET=A B C", where B and C are statements of their own.
// It calls belongsTo for each statement and the one before it on its line. After a yes, that first one stays the head.
func (c *checker) eachFollower(belongsTo func(head, follower *translate.Assign) bool) {
	var head *translate.Assign
	for node := range translate.Walk(c.nodes) {
		a, _ := node.(*translate.Assign)
		isOnSameLine := a != nil && head != nil && a.File == head.File && a.Line == head.Line
		if !isOnSameLine || !belongsTo(head, a) {
			head = a
		}
	}
}
