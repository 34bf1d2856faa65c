package realmake

import (
	"os"
	"path/filepath"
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

type assignmentLog struct {
	all   []Assignment
	at    Assignment
	fresh bool // The line has assigned nothing yet.
}

func (l *assignmentLog) add(line string) {
	if number, text, found := parsedLine(line); found {
		l.at.Line, l.at.Text, l.fresh = number, text, true
	} else if change, found := strings.CutPrefix(line, "Global:"); found {
		change = strings.TrimPrefix(change, " ")
		if name, value, found := loggedVariable(change); found {
			l.record(name, &value)
		} else if name, found := strings.CutPrefix(change, "delete "); found && undefLine().MatchString(l.at.Text) {
			l.record(name, nil) // Make also deletes a variable that it moves to the command line.
		}
	} else if _, place, found := strings.Cut(line, ": ${.PARSEDIR} = `"); found {
		dir, file, _ := strings.Cut(strings.TrimSuffix(place, "'"), "' ${.PARSEFILE} = `")
		l.at = Assignment{File: filepath.Join(dir, file)}
	}
}

var undefLine = lazy.Regexp(`^\.\s*undef\b`)

func (l *assignmentLog) record(name string, value *string) {
	if name[0] == '.' || strings.Contains(name, " ") {
		return
	}
	if last := len(l.all) - 1; !l.fresh && last >= 0 && l.all[last].Name == name {
		l.all = l.all[:last] // A := first defines its variable as empty.
	}
	if l.at.Name, l.at.Value, l.fresh = name, value, false; l.at.Line > 0 {
		l.at.Text = strings.Join(strings.Fields(l.at.Text), " ")
		l.all = append(l.all, l.at)
	}
}

// FirstLine returns the line where the assignment begins. Older makes log the last of a continued one.
func (a Assignment) FirstLine() int {
	text, _ := os.ReadFile(a.File)
	lines, first := strings.Split(string(text), "\n"), a.Line
	for first > 1 && first <= len(lines) && strings.HasSuffix(lines[first-2], `\`) {
		first--
	}
	return first
}

// Appends reports whether the line's operator is +=.
func (a Assignment) Appends() bool { return a.hasOperator("+") }

// Command returns the text after a !=, or "" for any other line.
func (a Assignment) Command() string {
	if _, command, _ := strings.Cut(a.Text, "!="); a.hasOperator("!") {
		return command
	}
	return ""
}

func (a Assignment) hasOperator(sign string) bool {
	name, _, _ := strings.Cut(maketext.WithoutExpressions(a.Text), "=")
	return strings.HasSuffix(name, sign)
}
