package makeconf

import (
	"fmt"
	"slices"
	"strings"
)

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
			aboveSelected = aboveSelected && line.Comment != "" && !IsMark(line.Comment)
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

// Spare returns the statements that gone accepts, and each .if or .for that would be empty without them.
func Spare(lines []Line, gone func(Line) bool) []Line {
	kept := Select(lines, func(line Line) bool { return !gone(line) })
	return slices.DeleteFunc(Select(lines, gone), func(line Line) bool { return line.Kind == Comment || Contains(kept, line) })
}

// Contains reports whether a line is among others of its file, which are in order.
func Contains(sorted []Line, line Line) bool {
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

// Rewritten returns text with each line as change returns it.
func Rewritten(text string, change func(Line) string) string {
	var b strings.Builder
	for _, line := range Lines(text) {
		b.WriteString(change(line))
		text = text[len(line.Raw):]
		if text != "" {
			b.WriteByte('\n')
			text = text[1:]
		}
	}
	return b.String()
}
