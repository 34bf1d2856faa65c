package lint

import (
	"strings"
	"unicode/utf8"

	"buildflagsd/translate"
)

// typographicQuotes finds the curly quotes that pasting from a web page brings.
func (c *checker) typographicQuotes() {
	c.eachText(func(pos translate.Pos, text string) {
		if strings.ContainsAny(text, "“”„‘’«»") || hasWindows1252Quote(text) {
			c.warn(pos,
				"typographic quotes are ordinary characters to make and the shell",
				`write " or ', or no quotes`)
		}
	})
}

func hasWindows1252Quote(text string) bool {
	for i, r := range text {
		if r == utf8.RuneError && 0x91 <= text[i] && text[i] <= 0x94 {
			return true
		}
	}
	return false
}
