package setup

import (
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/source"
)

// Each line that setup writes into make.conf has one of these comments above
// it, which says all that undoing it takes.
const (
	markStart    = "# buildflagsd setup "
	addedMark    = markStart + "added the next line"
	replacedMark = markStart + "wrote the next line in place of: "

	andLineEnd = ", and the line end before this one"
	andFile    = ", and this file"
)

var (
	// otherLoader finds the path of a buildflags.mk: bsda2's, or an earlier one of ours.
	otherLoader = lazy.Regexp(`(?:[^\s"<>=(){}$]|\$\{\w+\}|\$\(\w+\))*/buildflags\.mk\b`)
	aboutLoader = lazy.Regexp(`^\s*(\.\s*(if|elif|[s-]?include)\b|BUILDFLAGS\s*[?:]?=)`)
	hardInclude = lazy.Regexp(`^(\.\s*)include(\s*["<])`)
	readsLoader = lazy.Regexp(`(?m)^\.\s*[s-]?include\s*["<]([^#\n]*/buildflags\.mk|\$[{(]BUILDFLAGS[})])[">]`)
)

// IsMark reports whether setup wrote this comment.
func IsMark(line string) bool {
	return strings.HasPrefix(line, markStart) || strings.HasPrefix(line, adoptedPrefix)
}

// MarksInclude reports whether setup wrote this comment, and the line after it.
func MarksInclude(line string) bool {
	return strings.HasPrefix(line, addedMark) || strings.HasPrefix(line, replacedMark)
}

// Including returns the text of a make.conf as setup would leave it.
func Including(text, loader string) string { return content{text, true}.withLoader(loader).text }

// A content is a file's text, and whether there is such a file.
type content struct {
	text   string
	exists bool
}

// withLoader returns the file with one include of the loader, and no other.
func (m content) withLoader(loader string) content {
	path := maketext.IncludePath(loader)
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

// switchOver points an existing include at path, and so keeps its place in the
// file. It becomes an .sinclude, which does not fail once we are uninstalled.
func switchOver(text, path string) (string, bool) {
	var b strings.Builder
	found, continued := false, false
	for line := range strings.Lines(text) {
		code, _, _ := strings.Cut(line, "#")
		if !continued && aboutLoader().MatchString(code) {
			found = found || otherLoader().MatchString(code)
			switched := otherLoader().ReplaceAllLiteralString(code, path)
			if readsLoader().MatchString(code) {
				switched = hardInclude().ReplaceAllString(switched, "${1}sinclude$2")
			}
			if switched != code {
				// The closing # keeps a final backslash from continuing the comment.
				b.WriteString(replacedMark + strings.TrimSuffix(line, "\n") + " #\n")
				line = switched + line[len(code):]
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
	for line := range strings.Lines(strings.ReplaceAll(m.text, maketext.IncludePath(loader), "")) {
		if code, _, _ := strings.Cut(line, "#"); otherLoader().MatchString(code) {
			return strings.TrimSpace(line), mayReadLoader().MatchString(m.undone().text)
		}
	}
	return "", false
}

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

// safeToRead softens an include of a buildflags.mk that has been removed since, and that would stop every make.
func (m content) safeToRead() content {
	m.text = unguardedLoader().ReplaceAllStringFunc(m.text, func(line string) string {
		if path := unguardedLoader().FindStringSubmatch(line)[1]; source.StatOf(path).Exists() || strings.Contains(m.text, "exists("+path) {
			return line
		}
		return hardInclude().ReplaceAllString(line, "${1}sinclude$2")
	})
	return m
}

var unguardedLoader = lazy.Regexp(`(?m)^\.\s*include\s*"(/[^"$]*/buildflags\.mk)"`)
