package lint

import (
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/translate"
)

// silences are the warnings that comments such as "# buildflagsd:ignore knob-no" switch off.
type silences map[silence]bool

type silence struct {
	file string
	line int
	code string
}

const anyLine = 0

var ignoreComment = lazy.Regexp(`buildflagsd:ignore\s+([a-z-]+(?:\s*,\s*[a-z-]+)*)`)

// silencesIn applies each ignore comment to its own line and to that of the next
// statement, which is the same line for a comment at the end of one.
func silencesIn(nodes []translate.Node) silences {
	silenced := silences{}
	var pending []silence
	for node := range translate.Walk(nodes) {
		pos := node.Position()
		if comment, isComment := node.(*translate.Comment); isComment {
			for _, code := range codesIn(comment) {
				silenced[silence{pos.File, pos.Line, code}] = true
				silenced[silence{pos.File, anyLine, code}] = true
				pending = append(pending, silence{pos.File, pos.Line, code})
			}
			continue
		}
		for _, s := range pending {
			if s.file == pos.File {
				silenced[silence{s.file, pos.Line, s.code}] = true
			}
		}
		pending = nil
	}
	return silenced
}

func codesIn(comment *translate.Comment) []string {
	match := ignoreComment().FindStringSubmatch(comment.Text)
	if match == nil {
		return nil
	}
	return strings.Fields(strings.ReplaceAll(match[1], ",", " "))
}

func (s silences) cover(f Finding) bool {
	if f.Severity != Warning {
		return false
	}
	hasNoLineOfItsOwn := f.Code == "writable" || f.Code == "exposed"
	return s[silence{f.File, f.Line, f.Code}] || hasNoLineOfItsOwn && s[silence{f.File, anyLine, f.Code}]
}
