package realmake

import (
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/translate"
)

const (
	noteMark = "@buildflagsd@ "
	ownFile  = `(?:\(stdin\)|[^"]*/(?:buildflagsd-make|\.rehearsal)\d+/\w+\.mk)`
)

// Note returns a directive by which make tells us that it got there. Make expands text.
func Note(text string) translate.Node {
	return &translate.Directive{Name: "info", Args: noteMark + text}
}

// A Message is one line that make wrote: a Note's text, or a complaint.
type Message struct {
	Text   string
	IsNote bool
}

var (
	// Older makes write `"file" line 3:`, newer ones `file:3:`.
	ownPlace = lazy.Regexp(`^\S+: (?:"` + ownFile + `" line \d+: |` + ownFile + `:\d+: )?`)
	// Newer makes name each variable that they were expanding, ours too.
	ownVariable = lazy.Regexp(`while evaluating variable "\.BFD\.[^"]*"(?: with value ".*?")?: `)
	epilogue    = lazy.Regexp(`^(\s|$|\S+: stopped|\S+: Fatal errors encountered|usage: )`)
)

// Messages splits make's standard error, without the places and names in our own text.
func Messages(stderr string) []Message {
	var messages []Message
	for line := range strings.SplitSeq(stderr, "\n") {
		if _, note, isNote := strings.Cut(line, noteMark); isNote {
			messages = append(messages, Message{Text: note, IsNote: true})
		} else if !epilogue().MatchString(line) {
			text := ownPlace().ReplaceAllString(line, "")
			text = ownVariable().ReplaceAllString(text, "")
			messages = append(messages, Message{Text: text})
		}
	}
	return messages
}

// Complaints returns the messages that are not notes.
func Complaints(stderr string) []string {
	var complaints []string
	for _, message := range Messages(stderr) {
		if !message.IsNote {
			complaints = append(complaints, message.Text)
		}
	}
	return complaints
}
