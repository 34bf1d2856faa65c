package setup

import (
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
)

// Each line that setup writes into make.conf has one of these comments above
// it, which says all that undoing it takes.
const (
	addedMark    = "# buildflagsd setup added the next line"
	replacedMark = "# buildflagsd setup wrote the next line in place of: "

	andLineEnd = ", and the line end before this one"
	andFile    = ", and this file"
)

var (
	// otherLoader finds the path of a buildflags.mk: bsda2's, or an earlier one of ours.
	otherLoader  = lazy.Regexp(`(?:[^\s"<>=(){}$]|\$\{\w+\}|\$\(\w+\))*/buildflags\.mk\b`)
	aboutLoader  = lazy.Regexp(`^\s*(\.\s*(if|elif|[s-]?include)\b|BUILDFLAGS\s*[?:]?=)`)
	readsLoader  = lazy.Regexp(`(?m)^\.\s*[s-]?include\s*["<]([^#\n]*/buildflags\.mk|\$[{(]BUILDFLAGS[})])[">]`)
	quoteEscaper = strings.NewReplacer(`"`, `${:U_ _:ts\042:S/_//g}`) // .include ends at any quote.
)

// A content is a file's text, and whether there is such a file.
type content struct {
	text   string
	exists bool
}

// withLoader returns the file with one include of the loader, and no other.
func (m content) withLoader(loader string) content {
	path := includePath(loader)
	include := `.sinclude "` + path + "\"\n"
	if strings.Contains("\n"+m.text, "\n"+include) && !readsLoader().MatchString(strings.Replace(m.text, include, "", 1)) {
		return m
	}
	m = m.undone()
	switch switched, ok := switchOver(m.text, path); {
	case ok:
		m.text = switched
	case !m.exists:
		m.text = addedMark + andFile + ".\n" + include
	case m.text != "" && !strings.HasSuffix(m.text, "\n"):
		m.text += "\n" + addedMark + andLineEnd + ".\n" + include
	default:
		m.text += addedMark + ".\n" + include
	}
	return content{text: m.text, exists: true}
}

// switchOver points an existing include at path, and so keeps its place in the file.
func switchOver(text, path string) (string, bool) {
	var b strings.Builder
	found, continued := false, false
	for line := range strings.Lines(text) {
		code, _, _ := strings.Cut(line, "#")
		if at := otherLoader().FindStringIndex(code); at != nil && !continued && aboutLoader().MatchString(code) {
			found = true
			if original := strings.TrimSuffix(line, "\n"); line[at[0]:at[1]] != path {
				// The closing # keeps a final backslash from continuing the comment.
				b.WriteString(replacedMark + original + " #\n")
				line = otherLoader().ReplaceAllLiteralString(code, path) + line[len(code):]
			}
		}
		b.WriteString(line)
		continued = strings.HasSuffix(line, "\\\n")
	}
	return b.String(), found && readsLoader().MatchString(text)
}

var mayReadLoader = lazy.Regexp(`(?m)^\.\s*[s-]?include\s*["<](\$[{(]\w+[})][">]|[^#\n]*/buildflags\.mk)`)

// strayLoader returns a line that withLoader left pointing at another
// buildflags.mk, which the file may still include or wait for.
func (m content) strayLoader(loader string) (line string, found bool) {
	for line := range strings.Lines(strings.ReplaceAll(m.text, includePath(loader), "")) {
		if code, _, _ := strings.Cut(line, "#"); otherLoader().MatchString(code) {
			return strings.TrimSpace(line), mayReadLoader().MatchString(m.undone().text)
		}
	}
	return "", false
}

func includePath(loader string) string { return quoteEscaper.Replace(maketext.Literal(loader)) }

// undone returns the file as it was before withLoader, with any later edits.
func (m content) undone() content {
	lines := strings.SplitAfter(m.text, "\n")
	var kept string
	for i := 0; i < len(lines); i++ {
		mark, next := lines[i], ""
		if i+1 < len(lines) {
			next = lines[i+1]
		}
		switch original, replaced := strings.CutPrefix(mark, replacedMark); {
		case replaced && aboutLoader().MatchString(next):
			kept += strings.TrimSuffix(original, " #\n") + next[len(strings.TrimSuffix(next, "\n")):]
			i++
		case strings.HasPrefix(mark, addedMark):
			if strings.HasPrefix(next, ".sinclude") {
				i++
			}
			if strings.Join(lines[i+1:], "") != "" {
				break
			}
			if strings.Contains(mark, andLineEnd) {
				kept = strings.TrimSuffix(kept, "\n")
			}
			m.exists = kept != "" || !strings.Contains(mark, andFile)
		default:
			kept += mark
		}
	}
	return content{text: kept, exists: m.exists}
}
