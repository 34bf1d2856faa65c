package translate

import (
	"strings"
)

// A positionCounter turns offsets into positions. It goes on from the last
// one, so that counting a whole text stays linear.
type positionCounter struct {
	text   string
	offset int
	pos    Pos // That of offset.
}

func newPositionCounter(file, text string) *positionCounter {
	return &positionCounter{text: text, pos: Pos{File: file, Line: 1, Column: 1}}
}

func (c *positionCounter) at(offset int) Pos {
	if offset < c.offset {
		c.pos.Line -= strings.Count(c.text[offset:c.offset], "\n")
		c.offset = strings.LastIndexByte(c.text[:offset], '\n') + 1
		c.pos.Column = 1
	}
	for _, r := range c.text[c.offset:offset] {
		c.pos.Column++
		if r == '\n' {
			c.pos.Line++
			c.pos.Column = 1
		}
	}
	c.offset = offset
	return c.pos
}
