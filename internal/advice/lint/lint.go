// Package lint finds what a configuration says and its author did not mean.
package lint

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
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
}

// Check returns the findings for files that are read one after another. Its
// error says that make could not be asked.
func Check(files []source.File, options Options) ([]Finding, error) {
	nodes, sourceErr := source.Parse(files)
	if sourceErr == nil && options.Dialect != translate.BSD {
		_, sourceErr = translate.Print(nodes, translate.Options{Dialect: options.Dialect})
	}
	c := &checker{nodes: nodes, defaultTree: options.Tree, trees: map[string]*tree{}, resolve: translate.ResolveIn("/")}
	syntaxErrors, _ := errors.AsType[translate.ErrorList](sourceErr)
	for _, e := range syntaxErrors {
		c.findings = append(c.findings, newFinding(e.Pos, Error, "syntax", e.Message, e.Hint))
	}
	for _, file := range files {
		c.checkPermissions(file.Path)
	}
	c.checkExposures(files, options)
	c.checkRepeats(options.MakeConf)
	c.checkNodes()
	var err error
	if options.AskMake && len(syntaxErrors) == 0 {
		err = c.askMake()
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
	nodes       []translate.Node
	defaultTree string
	trees       map[string]*tree
	resolve     translate.Resolver
	findings    []Finding
}

func (c *checker) warn(pos translate.Pos, code, message, fix string) {
	c.findings = append(c.findings, newFinding(pos, Warning, code, message, fix))
}

func (c *checker) checkNodes() {
	var previous *translate.Assign
	for node, within := range translate.Walk(c.nodes) {
		switch node := node.(type) {
		case *translate.Assign:
			c.checkAssign(node, within)
			if !c.checkListWord(previous, node) {
				previous = node
			}
			continue
		case *translate.Directive:
			c.checkText(node.Pos, node.Args)
		case *translate.Loop:
			c.checkText(node.Pos, node.Args)
		case *translate.Block:
			for _, branch := range node.Branches {
				if branch.Directive != nil {
					c.checkText(branch.Pos, branch.Directive.Args)
				} else {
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
