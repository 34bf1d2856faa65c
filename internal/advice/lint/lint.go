// Package lint finds what a configuration says and its author did not mean.
package lint

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

// The severities.
const (
	Error   = "error"
	Warning = "warning"
)

// A Finding is one error or warning. Its Code never changes meaning.
type Finding struct {
	File     string `json:"file"`
	Line     int    `json:"line"`
	Column   int    `json:"column"`
	Severity string `json:"severity"`
	Code     string `json:"code"`
	Message  string `json:"message"`
	Fix      string `json:"fix"`
}

func newFinding(pos translate.Pos, severity, code, message, fix string) Finding {
	return Finding{File: pos.File, Line: pos.Line, Column: pos.Column, Severity: severity, Code: code, Message: message, Fix: fix}
}

// Format returns the finding as a diagnostic, with its line from files.
func (f Finding) Format(files []source.File) string {
	pos := translate.Pos{File: f.File, Line: f.Line, Column: f.Column}
	detail := source.Quote(files, translate.Error{Pos: pos, Hint: f.Fix}).Detail()
	return fmt.Sprintf("%s: %s: %s [%s]\n%s", pos, f.Severity, f.Message, f.Code, detail)
}

// Options widen a check.
type Options struct {
	Tree    string            // For locations that name none; may be "".
	Dialect translate.Dialect // That the files must be fit for.
	AskMake bool              // Have make parse the result, which runs the config's commands.
	// Published is the file that the translation goes to, if that is known.
	// UserSource, if it is among the files, has a private cache instead.
	Published, UserSource string
	MakeConf              string // The file that make reads with these, or "".
	Source                string // Whose drop-ins are read, even if it is missing itself.
	Builder               Builder

	// These serve AskMake.
	Ports    portmake.Tree
	Progress parallel.Progress
	Notice   func(text string) // Hears of what could not be checked.
}

// Check returns the findings for files that are read one after another. Its
// error says that make could not be asked.
func Check(files []source.File, options Options) ([]Finding, error) {
	nodes, sourceErr := source.Parse(files)
	// After a syntax error a block may have swallowed its neighbours, so nothing is judged by where it stands.
	c := newChecker(nodes, options, sourceErr == nil)
	if sourceErr == nil && options.Dialect != translate.BSD {
		_, sourceErr = translate.Print(nodes, translate.Options{Dialect: options.Dialect})
	}
	syntaxErrors, _ := errors.AsType[translate.ErrorList](sourceErr)
	for _, e := range syntaxErrors {
		c.findings = append(c.findings, newFinding(e.Pos, Error, "syntax", e.Message, e.Hint))
	}
	for _, file := range files {
		c.checkPermissions(file.Path)
	}
	c.checkDropIns(files)
	c.checkExposures(files)
	c.checkNodes()
	if c.nested {
		c.checkRepeats()
		c.checkAgainstTree()
		c.checkOverrides()
		c.checkConflicts()
	}
	var err error
	if options.AskMake && len(syntaxErrors) == 0 {
		if err = c.askMake(); err == nil {
			c.askPorts()
		}
	}

	silenced := silences(nodes)
	findings := slices.DeleteFunc(c.findings, func(f Finding) bool {
		return f.Severity == Warning && (silenced[silence{f.File, f.Line, f.Code}] || isAboutTheFile(f.Code) && silenced[silence{f.File, anyLine, f.Code}])
	})
	order := func(f Finding) int {
		return slices.IndexFunc(files, func(file source.File) bool { return file.Path == f.File })
	}
	slices.SortStableFunc(findings, func(a, b Finding) int {
		return cmp.Or(order(a)-order(b), a.Line-b.Line, a.Column-b.Column)
	})
	return slices.Compact(findings), err
}

type checker struct {
	Options
	nodes  []translate.Node
	nested bool // The blocks are as their author meant them.

	statements []statement
	set, read  map[string]bool // The names that the config assigns, and that it refers to.

	trees     map[string]*tree
	makefiles map[string]portText
	scopes    map[*translate.Branch][]string
	words     func() knowledge
	resolve   translate.Resolver
	findings  []Finding
	warned    map[translate.Pos]bool
}

// A statement is an assignment and the branches around it.
type statement struct {
	*translate.Assign
	within []*translate.Branch
}

func newChecker(nodes []translate.Node, options Options, nested bool) *checker {
	c := &checker{
		Options: options, nodes: nodes, nested: nested, set: map[string]bool{}, read: map[string]bool{},
		makefiles: map[string]portText{}, trees: map[string]*tree{}, scopes: map[*translate.Branch][]string{}, resolve: translate.ResolveIn("/"), warned: map[translate.Pos]bool{},
	}
	c.words = sync.OnceValue(c.learn)
	if c.Notice == nil {
		c.Notice = func(string) {}
	}
	for node, within := range translate.Walk(nodes) {
		if a, ok := node.(*translate.Assign); ok {
			c.statements, c.set[a.Name] = append(c.statements, statement{a, slices.Clone(within)}), true
		}
		for _, name := range namesReadBy(node) {
			c.read[name] = true
		}
	}
	return c
}

func namesReadBy(node translate.Node) []string {
	switch node := node.(type) {
	case *translate.Assign:
		return maketext.References(node.Name + " " + node.Value)
	case *translate.Directive:
		return ports.Words(node.Args)
	case *translate.Loop:
		return ports.Words(node.Args)
	case *translate.Block:
		var names []string
		for _, branch := range node.Branches {
			if branch.Directive != nil {
				names = append(names, ports.Words(branch.Directive.Args)...)
			} else {
				names = append(names, maketext.References(branch.String())...)
			}
		}
		return names
	}
	return nil
}

func (c *checker) warn(pos translate.Pos, code, message, fix string) {
	c.findings, c.warned[pos] = append(c.findings, newFinding(pos, Warning, code, message, fix)), true
}

func (c *checker) checkNodes() {
	var previous *translate.Assign
	for node, within := range translate.Walk(c.nodes) {
		c.checkTooEarly(node, within)
		switch node := node.(type) {
		case *translate.Assign:
			c.checkAssign(node, within)
			c.checkHabits(node)
			c.checkPlace(node, within)
			if !c.checkListWord(previous, node) && !c.checkMissingOperator(previous, node) {
				previous = node
			}
			continue
		case *translate.Directive:
			c.checkText(node.Pos, node.Args)
			c.checkInclude(node, within)
		case *translate.Loop:
			c.checkText(node.Pos, node.Args)
		case *translate.Block:
			for _, branch := range node.Branches {
				if branch.Directive != nil {
					c.checkText(branch.Pos, branch.Directive.Args)
					c.checkFlavorTest(branch, within)
				} else if c.nested {
					c.checkLocation(branch, within)
				}
			}
		}
		previous = nil
	}
}

type silence struct {
	file string
	line int
	code string
}

const anyLine = 0

var ignoreComment = lazy.Regexp(`buildflagsd:ignore\s+([a-z-]+(?:\s*,\s*[a-z-]+)*)`)

// silences applies each ignore comment to its own line and to that of the next
// statement, which is the same line for a comment at the end of one.
func silences(nodes []translate.Node) map[silence]bool {
	silenced := map[silence]bool{}
	var pending []silence
	for node := range translate.Walk(nodes) {
		pos := node.Position()
		comment, isComment := node.(*translate.Comment)
		if !isComment {
			for _, s := range pending {
				if s.file == pos.File {
					silenced[silence{s.file, pos.Line, s.code}] = true
				}
			}
			pending = nil
		} else if match := ignoreComment().FindStringSubmatch(comment.Text); match != nil {
			for code := range strings.SplitSeq(match[1], ",") {
				s := silence{pos.File, pos.Line, strings.TrimSpace(code)}
				silenced[s], silenced[silence{s.file, anyLine, s.code}] = true, true
				pending = append(pending, s)
			}
		}
	}
	return silenced
}
