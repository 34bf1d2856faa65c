package setup

import (
	"strings"

	"github.com/rogpeppe/go-internal/diff"

	"buildflagsd/internal/host/makeconf"
)

// String names the file, and shows the lines that go and come.
func (c Change) String() string {
	if c.isLoader {
		return "write " + c.path
	}
	text := "edit " + c.path
	if !c.to.exists {
		text = "remove " + c.path
	}
	unified := diff.Diff("", c.from.unmarked(), "", c.to.unmarked())
	_, hunks, _ := strings.Cut(string(unified), "\n@@")
	for line := range strings.SplitSeq(hunks, "\n") {
		if len(line) > 1 && (line[0] == '-' || line[0] == '+') {
			text += "\n  " + line[:1] + " " + line[1:]
		}
	}
	return text + c.moved
}

// unmarked hides whether a line is adopted, and whether the last has an end.
func (m content) unmarked() []byte {
	var text []byte
	for line := range strings.Lines(m.text) {
		line = strings.TrimPrefix(line, makeconf.AdoptedPrefix)
		text = append(text, strings.TrimSuffix(line, "\n")+"\n"...)
	}
	return text
}

func (m content) adoptedLines() (numbers []int) {
	for i, line := range strings.Split(m.text, "\n") {
		if strings.HasPrefix(line, makeconf.AdoptedPrefix) {
			numbers = append(numbers, i+1)
		}
	}
	return numbers
}

func linesNamed(action string, numbers []int) string {
	var lines []makeconf.Line
	for _, number := range numbers {
		lines = append(lines, makeconf.Line{Number: number})
	}
	if lines == nil {
		return ""
	}
	return "\n  " + action + ": line " + makeconf.Ranges(lines)
}
