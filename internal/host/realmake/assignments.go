package realmake

import (
	"os"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
)

// An Assignment is a line that make carried out, and that changed a variable.
type Assignment struct {
	File  string
	Line  int
	Text  string
	Name  string
	Value *string // Unexpanded; nil if the line undefined it.
}

// A Log is what one run of make did.
type Log struct {
	Assignments []Assignment // In order, and up to any failure.
	Values      []string     // Of the expressions that were asked for.
	Stderr      string
}

// Logged is Expand, and tells where make set each variable.
func (c Call) Logged(expressions ...string) (Log, error) {
	var l assignmentLog
	values, stderr, err := c.debugLog(expressions, "pv", l.add)
	return Log{Assignments: l.all, Values: values, Stderr: stderr}, err
}

// An assignmentLog picks the assignments out of make's debug log.
type assignmentLog struct {
	all   []Assignment
	at    Assignment // The line that make is reading.
	fresh bool       // That line has assigned nothing yet.
}

func (l *assignmentLog) add(logged string) {
	if number, text, found := parsedLine(logged); found {
		l.at.Line = number
		l.at.Text = text
		l.fresh = true
	} else if change, found := strings.CutPrefix(logged, "Global:"); found {
		l.addChange(strings.TrimPrefix(change, " "))
	} else if file, found := enteredFile(logged); found {
		l.at = Assignment{File: file}
	}
}

// addChange reads "NAME = value" and "delete NAME".
func (l *assignmentLog) addChange(change string) {
	if name, value, found := loggedVariable(change); found {
		l.record(name, &value)
		return
	}
	// Make also deletes a variable that it moves to the command line.
	name, isDeleted := strings.CutPrefix(change, "delete ")
	if isDeleted && undefLine().MatchString(l.at.Text) {
		l.record(name, nil)
	}
}

var undefLine = lazy.Regexp(`^\.\s*undef\b`)

func (l *assignmentLog) record(name string, value *string) {
	if name[0] == '.' || strings.Contains(name, " ") {
		return
	}
	last := len(l.all) - 1
	if !l.fresh && last >= 0 && l.all[last].Name == name {
		l.all = l.all[:last] // A := first defines its variable as empty.
	}
	l.fresh = false
	l.at.Name = name
	l.at.Value = value
	if l.at.Line > 0 {
		l.at.Text = strings.Join(strings.Fields(l.at.Text), " ")
		l.all = append(l.all, l.at)
	}
}

// FirstLine returns the line where the assignment begins. Older makes log the last of a continued one.
func (a Assignment) FirstLine() int {
	text, _ := os.ReadFile(a.File)
	lines := strings.Split(string(text), "\n")
	first := a.Line
	for first > 1 && first <= len(lines) && strings.HasSuffix(lines[first-2], `\`) {
		first--
	}
	return first
}

// Appends reports whether the line's operator is +=.
func (a Assignment) Appends() bool { return a.hasOperator("+") }

// Command returns the text after a !=, or "" for any other line.
func (a Assignment) Command() string {
	if !a.hasOperator("!") {
		return ""
	}
	_, command, _ := strings.Cut(a.Text, "!=")
	return command
}

func (a Assignment) hasOperator(sign string) bool {
	name, _, _ := strings.Cut(maketext.WithoutExpressions(a.Text), "=")
	return strings.HasSuffix(name, sign)
}
