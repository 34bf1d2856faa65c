package importer

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/service/setup"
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
	Number    int
	Raw, Code string
	Kind      Kind
	Variable  string // Of a setting.

	comment string
	within  []int // The numbers of the lines that open its constructs, a control line's own included.
}

// Last returns the number of the last physical line.
func (l Line) Last() int { return l.Number + strings.Count(l.Raw, "\n") }

// IncludesLoader reports whether this is where make reads buildflags.mk.
func (l Line) IncludesLoader() bool { return l.Kind == Loader && l.Variable == "" }

func (l Line) isStatement() bool { return l.Kind != Comment && l.Kind != Control }

// Lines splits and classifies a makefile's decoded text.
func Lines(text string) []Line {
	lines := logicalLines(text)
	var open []int
	inRule := false
	for i := range lines {
		line := &lines[i]
		inRule = line.classify(inRule)
		if line.Kind == Directive && i > 0 && setup.MarksInclude(lines[i-1].Raw) {
			line.Kind = Loader // Whatever its name.
		}
		word := ""
		if line.Kind == Control {
			word = controlWord().FindStringSubmatch(maketext.Unfold(line.Code))[1]
		}
		if word == "for" || strings.HasPrefix(word, "if") {
			open = append(slices.Clip(open), line.Number)
		}
		if line.within = open; strings.HasPrefix(word, "end") && len(open) > 0 {
			open = open[:len(open)-1]
		}
	}
	return lines
}

// classify reports whether a rule is open after the line.
func (l *Line) classify(inRule bool) bool {
	code := maketext.Unfold(l.Code)
	switch parts := makeAssignment().FindStringSubmatch(l.Code); {
	case code == "":
		l.Kind = Comment
	case inRule && strings.HasPrefix(l.Raw, "\t"):
		l.Kind = Command
	case controlWord().MatchString(code):
		l.Kind = Control
	case parts != nil:
		if l.Kind, l.Variable, inRule = Setting, parts[1], false; loaderVariable().MatchString(l.Variable) {
			l.Kind = Loader
		}
	case loaderInclude().MatchString(dotted(code)):
		l.Kind = Loader
	case plainInclude().MatchString(code) || code[0] == '.' && faultIn(code) == nil:
		l.Kind, inRule = Directive, inRule || specialTarget().MatchString(code)
	default:
		l.Kind, inRule = Rule, strings.Contains(code, ":")
	}
	return inRule
}

// dotted gives an include without a dot the form that has one.
func dotted(code string) string { return plainInclude().ReplaceAllString(code, `.$1 "$2"`) }

// Select returns the statements that pick accepts, the control lines around them,
// and the comments that stand directly above any of those.
func Select(lines []Line, pick func(Line) bool) []Line {
	wanted := map[int]bool{}
	for _, line := range lines {
		if line.isStatement() && pick(line) {
			for _, opener := range append(slices.Clip(line.within), line.Number) {
				wanted[opener] = true
			}
		}
	}
	var selected []Line
	aboveSelected := false
	for _, line := range slices.Backward(lines) {
		switch {
		case line.Kind == Comment:
			aboveSelected = aboveSelected && line.comment != "" && !setup.IsMark(line.comment)
		case line.Kind == Control && len(line.within) > 0:
			aboveSelected = wanted[line.within[len(line.within)-1]]
		default:
			aboveSelected = wanted[line.Number]
		}
		if aboveSelected {
			selected = append(selected, line)
		}
	}
	slices.Reverse(selected)
	return selected
}

// Spare returns the lines that a makefile no longer needs, once it is without the statements that gone accepts.
func Spare(lines []Line, gone func(Line) bool) []Line {
	kept := Select(lines, func(line Line) bool { return !gone(line) })
	return slices.DeleteFunc(Select(lines, gone), func(line Line) bool { return line.Kind == Comment || contains(kept, line) })
}

func contains(sorted []Line, line Line) bool {
	_, found := slices.BinarySearchFunc(sorted, line, func(a, b Line) int { return a.Number - b.Number })
	return found
}

// Ranges names lines as in "2-5, 9".
func Ranges(lines []Line) string {
	var ranges []string
	for i := 0; i < len(lines); i++ {
		first := lines[i].Number
		for i+1 < len(lines) && lines[i+1].Number == lines[i].Last()+1 {
			i++
		}
		if last := lines[i].Last(); last > first {
			ranges = append(ranges, fmt.Sprintf("%d-%d", first, last))
		} else {
			ranges = append(ranges, fmt.Sprint(first))
		}
	}
	return strings.Join(ranges, ", ")
}

var (
	directive      = lazy.Regexp(`(?s)^\.\s*([a-z-]+)\b\s*(.*)$`)
	makeAssignment = lazy.Regexp(`(?s)^((?:[^\s=:!$]|\$\{[^}]*\}|\$\([^)]*\)|\$\w)+?)\s*(:sh\s*=|[+?:!]?=)(.*)$`)
	plainInclude   = lazy.Regexp(`^([s-]?include)\s+([^\s:="]+)$`)
	specialTarget  = lazy.Regexp(`^\.[A-Z_]+(\.\w+)?\s*:`)
	loaderInclude  = lazy.Regexp(`include\s*"(.*/buildflags\.mk|\$[{(]BUILDFLAGS[})])"`)
	loaderVariable = lazy.Regexp(`^BUILDFLAGS(D|_CONF|_USER|_CACHE|_VERIFY|_PARSER|_TMP)?$`)
	controlWord    = lazy.Regexp(`^\.\s*((el)?if(n?(def|make))?|else|endif|for|endfor)\b`)
)

func logicalLines(text string) []Line {
	var lines []Line
	for number := 1; text != ""; {
		end, comment := 0, -1
		for ; end < len(text) && text[end] != '\n'; end++ {
			if text[end] == '\\' && end+1 < len(text) {
				end++
			} else if text[end] == '#' && comment < 0 && !strings.HasSuffix(text[:end], "[") {
				comment = end
			}
		}
		if comment < 0 {
			comment = end
		}
		lines = append(lines, Line{Number: number, Raw: text[:end], Code: trimCode(text[:comment]), comment: strings.TrimSpace(text[comment:end])})
		number += 1 + strings.Count(text[:end], "\n")
		text = text[min(end+1, len(text)):]
	}
	return lines
}

var (
	edgeBlanks   = lazy.Regexp(`^(?:[ \t]|\\\n)+|(?:[ \t]|\\\n)+$`)
	continuation = lazy.Regexp(`\\\n[ \t]+`)
)

func trimCode(code string) string {
	trimmed := edgeBlanks().ReplaceAllString(code, "")
	if backslashes := len(trimmed) - len(strings.TrimRight(trimmed, `\`)); backslashes%2 == 1 && !strings.HasSuffix(code, `\`) {
		trimmed += " ${:U}" // The last space was escaped, and so belongs to the value.
	}
	return continuation().ReplaceAllString(trimmed, "\\\n")
}
