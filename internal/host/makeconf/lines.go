// Package makeconf reads make.conf and files like it: their lines, the files
// that they include, and where they include buildflags.mk.
package makeconf

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/translate"
)

// A Kind is what a line of a make.conf does.
type Kind int

// The kinds of line.
const (
	Comment   Kind = iota // Or a blank line.
	Control               // A part of an .if or .for.
	Setting               // An assignment.
	Directive             // Another line that buildflags.conf can hold, such as an include.
	Rule                  // A line that it cannot hold.
	Command               // Of a rule.
	Loader                // A line that includes or steers buildflags.mk.
)

// A Line is a line of a makefile with its continuations.
type Line struct {
	Number  int
	Raw     string // As it stands in the file.
	Code    string // Without the comment, and without blanks at either end.
	Kind    Kind
	Comment string
	// These are the parts of a setting.
	Variable, Operator, Value string

	within []int // The numbers of the lines that open its constructs, a control line's own included.
}

// Last returns the number of the last physical line.
func (l Line) Last() int { return l.Number + strings.Count(l.Raw, "\n") }

func (l Line) isStatement() bool { return l.Kind != Comment && l.Kind != Control }

// Lines splits and classifies a makefile's decoded text.
func Lines(text string) []Line {
	lines := logicalLines(text)
	var open []int
	inRule := false
	for i := range lines {
		line := &lines[i]
		inRule = line.classify(inRule)
		if line.Kind == Directive && i > 0 && marksInclude(lines[i-1].Raw) {
			line.Kind = Loader // Whatever its name.
		}
		word := ""
		if line.Kind == Control {
			word, _ = line.Directive()
		}
		if word == "for" || strings.HasPrefix(word, "if") {
			open = append(slices.Clip(open), line.Number)
		}
		line.within = open
		if strings.HasPrefix(word, "end") && len(open) > 0 {
			open = open[:len(open)-1]
		}
	}
	return lines
}

// classify sets the line's kind, and the parts of a setting. It reports whether a rule is open after the line.
func (l *Line) classify(inRule bool) bool {
	code := maketext.Unfold(l.Code)
	assignment := makeAssignment().FindStringSubmatch(l.Code)
	switch {
	case code == "":
		l.Kind = Comment
	case inRule && strings.HasPrefix(l.Raw, "\t"):
		l.Kind = Command
	case controlWord().MatchString(code):
		l.Kind = Control
	case assignment != nil:
		l.Variable = assignment[1]
		l.Operator = assignment[2]
		l.Value = edgeBlanks().ReplaceAllString(assignment[3], "")
		l.Kind = Setting
		if loaderVariable().MatchString(l.Variable) {
			l.Kind = Loader
		}
		return false
	case isLoader(includeIn(code).Path):
		l.Kind = Loader
	case plainInclude().MatchString(code) || code[0] == '.' && translate.Check("", code) == nil:
		l.Kind = Directive
		return inRule || specialTarget().MatchString(code)
	default:
		l.Kind = Rule
		return strings.Contains(code, ":")
	}
	return inRule
}

// Dotted returns the code on one line. An include without a dot gets the form that has one.
func (l Line) Dotted() string { return dotted(maketext.Unfold(l.Code)) }

func dotted(code string) string { return plainInclude().ReplaceAllString(code, `.$1 "$2"`) }

// Directive takes apart a line such as ".if A", and returns "" for any other.
func (l Line) Directive() (word, args string) {
	if l.Variable != "" || l.Kind == Command {
		return "", ""
	}
	if parts := directive().FindStringSubmatch(l.Dotted()); parts != nil {
		return parts[1], parts[2]
	}
	return "", ""
}

var (
	directive      = lazy.Regexp(`(?s)^\.\s*([a-z-]+)\b\s*(.*)$`)
	makeAssignment = lazy.Regexp(`(?s)^((?:[^\s=:!$]|\$\{[^}]*\}|\$\([^)]*\)|\$\w)+?)\s*(:sh\s*=|[+?:!]?=)(.*)$`)
	plainInclude   = lazy.Regexp(`^([s-]?include)\s+([^\s:="]+)$`)
	specialTarget  = lazy.Regexp(`^\.[A-Z_]+(\.\w+)?\s*:`)
	controlWord    = lazy.Regexp(`^\.\s*((el)?if(n?(def|make))?|else|endif|for|endfor)([^\w-]|$)`)
)

// logicalLines splits text at the line ends that no backslash escapes.
func logicalLines(text string) []Line {
	var lines []Line
	for number := 1; text != ""; {
		comment, end := scanLine(text)
		line := Line{
			Number:  number,
			Raw:     text[:end],
			Code:    trimCode(text[:comment]),
			Comment: strings.TrimSpace(text[comment:end]),
		}
		lines = append(lines, line)
		number = line.Last() + 1
		text = text[min(end+1, len(text)):]
	}
	return lines
}

// scanLine returns where the first line's comment starts, and where the line ends. Without a comment both are the same.
func scanLine(text string) (comment, end int) {
	comment = -1
	for ; end < len(text) && text[end] != '\n'; end++ {
		if text[end] == '\\' && end+1 < len(text) {
			end++
		} else if text[end] == '#' && comment < 0 && !strings.HasSuffix(text[:end], "[") { // ${A:[#]} counts words.
			comment = end
		}
	}
	if comment < 0 {
		comment = end
	}
	return comment, end
}

var (
	edgeBlanks   = lazy.Regexp(`^(?:[ \t]|\\\n)+|(?:[ \t\r]|\\\n)+$`)
	continuation = lazy.Regexp(`\\\n[ \t]+`)
)

func trimCode(code string) string {
	trimmed := edgeBlanks().ReplaceAllString(code, "")
	finalBackslashes := len(trimmed) - len(strings.TrimRight(trimmed, `\`))
	if finalBackslashes%2 == 1 && !strings.HasSuffix(code, `\`) {
		trimmed += " ${:U}" // The last space was escaped, and so belongs to the value.
	}
	return continuation().ReplaceAllString(trimmed, "\\\n")
}
