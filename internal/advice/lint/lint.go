// Package lint finds what a configuration says and its author did not mean.
//
// rules.go lists every rule. The rules of a code such as unknown-option stand
// in rule_unknown_option.go, with their messages and their reasons. The other
// files hold what rules share: the config, the tree, and the answers of make.
package lint

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/portmake"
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

// Format returns the finding as a diagnostic, with its line from files.
func (f Finding) Format(files []source.File) string {
	pos := translate.Pos{File: f.File, Line: f.Line, Column: f.Column}
	detail := source.Quote(files, translate.Error{Pos: pos, Hint: f.Fix}).Detail()
	return fmt.Sprintf("%s: %s: %s [%s]\n%s", pos, f.Severity, f.Message, f.Code, detail)
}

func (f Finding) isOnLineOf(pos translate.Pos) bool { return f.File == pos.File && f.Line == pos.Line }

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
	// OnlyLines, unless it is nil, makes for a quick check of those lines, whose columns are zero.
	// It asks no installed port for a line that reaches many, unless a dialog may overrule that.
	OnlyLines map[translate.Pos]bool
	Dialogs   []source.File // For that.
	// Installed spares a look at pkg, unless it is nil.
	Installed *installed.Inventory
}

func (o Options) isToCheck(pos translate.Pos) bool {
	return o.OnlyLines == nil || o.OnlyLines[translate.Pos{File: pos.File, Line: pos.Line}]
}

// Check returns the findings for files that are read one after another. Its
// error says that make could not be asked.
func Check(files []source.File, options Options) ([]Finding, error) {
	nodes, syntaxErr := source.Parse(files)
	c := newChecker(files, nodes, options)
	c.blocksAreSound = syntaxErr == nil
	if syntaxErr == nil && options.Dialect != translate.BSD {
		_, syntaxErr = translate.Print(nodes, translate.Options{Dialect: options.Dialect})
	}
	c.syntaxErrors, _ = errors.AsType[translate.ErrorList](syntaxErr)
	if c.offers(realMake) && c.OnlyLines == nil {
		c.askWhereConditionsHold()
	}

	for _, rule := range rules {
		if c.offers(rule.needs) {
			c.rule = rule
			rule.check(c)
		}
	}

	findings := slices.DeleteFunc(c.findings, silencesIn(nodes).cover)
	findings = slices.DeleteFunc(findings, func(f Finding) bool { return !c.isToCheck(translate.Pos{File: f.File, Line: f.Line}) })
	fileIndex := func(f Finding) int {
		return slices.IndexFunc(files, func(file source.File) bool { return file.Path == f.File })
	}
	slices.SortStableFunc(findings, func(a, b Finding) int {
		return cmp.Or(fileIndex(a)-fileIndex(b), a.Line-b.Line, a.Column-b.Column)
	})
	return slices.Compact(findings), c.makeErr
}
