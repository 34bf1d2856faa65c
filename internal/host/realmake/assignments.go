package realmake

import (
	"os"
	"path/filepath"
	"strconv"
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

// Only its debug log tells where make set a variable. These cover the wording of bmake from 2020 on.
var (
	loggedFile   = lazy.Regexp("^\\w+: \\$\\{\\.PARSEDIR\\} = `(.*)' \\$\\{\\.PARSEFILE\\} = `(.*)'$")
	loggedLine   = lazy.Regexp(`^(?:ParseReadLine \((\d+)\): '(.*)'|Parsing (?:line |\S+:)(\d+): (.*))$`)
	loggedSet    = lazy.Regexp(`^Global: ?([^.\s]\S*) = (.*?)(?:# \((?:empty|ends with space)\))?$`)
	undefLine    = lazy.Regexp(`^\. ?undef\b`)
	loggedDelete = lazy.Regexp(`^Global: ?delete ([^.\s]\S*)$`)
)

// Logged is Run, and returns make's assignments in order.
func (m Make) Logged(dir string, text []byte) (assignments []Assignment, stderr string, err error) {
	log, stderr, err := m.debugLog(dir, text, "pv")
	return assignmentsIn(log), stderr, err
}

func assignmentsIn(log string) []Assignment {
	var all []Assignment
	var at Assignment
	fresh := false // The line has assigned nothing yet.
	record := func(name string, value *string) {
		if last := len(all) - 1; !fresh && last >= 0 && all[last].Name == name {
			all = all[:last] // A := first defines its variable as empty.
		}
		if at.Name, at.Value, fresh = name, value, false; at.Line > 0 {
			all = append(all, at)
		}
	}
	for line := range strings.SplitSeq(log, "\n") {
		if strings.HasPrefix(line, "Var") || strings.HasPrefix(line, "Appl") || strings.HasPrefix(line, "Result") {
			continue // Most of a port's log is about expressions.
		}
		if match := loggedFile().FindStringSubmatch(line); match != nil {
			at = Assignment{File: filepath.Join(match[1], match[2])}
		} else if match := loggedLine().FindStringSubmatch(line); match != nil {
			at.Line, _ = strconv.Atoi(match[1] + match[3])
			at.Text, fresh = strings.Join(strings.Fields(match[2]+match[4]), " "), true
		} else if match := loggedSet().FindStringSubmatch(line); match != nil {
			record(match[1], &match[2])
		} else if match := loggedDelete().FindStringSubmatch(line); match != nil && undefLine().MatchString(at.Text) {
			record(match[1], nil) // Make also deletes a variable that it moves to the command line.
		}
	}
	return all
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
