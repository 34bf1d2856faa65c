package translate

import (
	"encoding/binary"
	"strings"
	"unicode/utf8"
)

// A positionCounter turns offsets into positions. It goes on from the last
// one, so that counting a whole text stays linear.
type positionCounter struct {
	file, text string
	ascii      bool // Then a column is a byte.

	offset, line, column int
	lineEnd              int // The offset of that line's newline, or of the text's end.
}

func newPositionCounter(file, text string) *positionCounter {
	return &positionCounter{file: file, text: text, ascii: isASCII(text), lineEnd: -1}
}

func (c *positionCounter) at(offset int) Pos {
	if offset < c.offset {
		c.lineEnd = strings.LastIndexByte(c.text[:offset], '\n')
		c.line -= strings.Count(c.text[offset:c.offset], "\n") + 1
	}
	for c.lineEnd < offset {
		c.offset, c.line, c.column = c.lineEnd+1, c.line+1, 1
		c.lineEnd = len(c.text)
		if n := strings.IndexByte(c.text[c.offset:], '\n'); n >= 0 {
			c.lineEnd = c.offset + n
		}
	}
	if c.ascii {
		c.column += offset - c.offset
	} else {
		c.column += utf8.RuneCountInString(c.text[c.offset:offset])
	}
	c.offset = offset
	return Pos{File: c.file, Line: c.line, Column: c.column}
}

func isASCII(text string) bool {
	var bits uint64
	for ; len(text) >= 8; text = text[8:] {
		bits |= binary.LittleEndian.Uint64([]byte(text[:8]))
	}
	for _, c := range []byte(text) {
		bits |= uint64(c)
	}
	return bits&0x8080808080808080 == 0
}

func lineOf(text string, number int) string {
	// Counting newlines in bulk is far faster than visiting each.
	const bulk = 4096
	for len(text) > bulk {
		passed := strings.Count(text[:bulk], "\n")
		if passed >= number-1 {
			break
		}
		text, number = text[bulk:], number-passed
	}
	for line := range strings.Lines(text) {
		if number--; number == 0 {
			return strings.TrimSuffix(line, "\n")
		}
	}
	return ""
}
