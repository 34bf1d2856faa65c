package setup

import (
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
)

// These end a mark, and say what else setup has added.
const (
	andLineEnd = ", and the line end before this one"
	andFile    = ", and this file"
)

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
	if isOnlyLoaderInclude(include, m.text) {
		return m
	}
	m = m.undone()
	switched, ok := switchOver(m.text, path)
	switch {
	case ok:
		m.text = switched
	case !m.exists:
		m.text = makeconf.AddedMark + andFile + ".\n" + include
	case m.text != "" && !strings.HasSuffix(m.text, "\n"):
		m.text += "\n" + makeconf.AddedMark + andLineEnd + ".\n" + include
	default:
		m.text += makeconf.AddedMark + ".\n" + include
	}
	return content{text: m.text, exists: true}
}

// isOnlyLoaderInclude reports whether text has this line, and no other include of a buildflags.mk.
func isOnlyLoaderInclude(line, text string) bool {
	before, after, found := strings.Cut("\n"+text, "\n"+line)
	return found && !makeconf.ReadsLoader(before) && !makeconf.ReadsLoader(after)
}

// softened makes an .include an .sinclude, which does not fail once the file is gone.
func softened(line makeconf.Line, raw string) string {
	if line.IncludesLoader() && line.Include().Required {
		return strings.Replace(raw, "include", "sinclude", 1)
	}
	return raw
}

// switchOver points an existing include at path, and so keeps its place in the file.
func switchOver(text, path string) (switched string, ok bool) {
	switched = makeconf.Rewritten(text, func(line makeconf.Line) string {
		if !line.MayLeadToLoader() {
			return line.Raw
		}
		first, _, _ := strings.Cut(line.Raw, "\n")
		code, _, _ := strings.Cut(first, "#")
		if makeconf.LoaderPath().MatchString(code) {
			ok = true
		}
		changed := softened(line, makeconf.LoaderPath().ReplaceAllLiteralString(code, path))
		if changed == code {
			return line.Raw
		}
		// The closing # keeps a final backslash from continuing the comment.
		return makeconf.ReplacedMark + first + " #\n" + changed + line.Raw[len(code):]
	})
	return switched, ok && makeconf.ReadsLoader(text)
}

// strayLoader returns a line that withLoader left pointing at another
// buildflags.mk, which the file may still include or wait for.
func (m content) strayLoader(loader string) (line string, found bool) {
	mayReadIt := func(line makeconf.Line) bool {
		pieces := maketext.Split(line.Include().Path)
		return line.IncludesLoader() || len(pieces) == 1 && pieces[0].Expression
	}
	for _, line := range makeconf.Lines(strings.ReplaceAll(m.text, maketext.IncludePath(loader), "")) {
		if makeconf.LoaderPath().MatchString(line.Code) {
			return maketext.Unfold(line.Code), slices.ContainsFunc(makeconf.Lines(m.undone().text), mayReadIt)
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
		original, replaced := strings.CutPrefix(mark, makeconf.ReplacedMark)
		switch {
		case replaced && slices.ContainsFunc(makeconf.Lines(next), makeconf.Line.MayLeadToLoader):
			kept += strings.TrimSuffix(original, " #\n")
			if strings.HasSuffix(next, "\n") {
				kept += "\n"
			}
			i++
		case strings.HasPrefix(mark, makeconf.AddedMark):
			if strings.HasPrefix(next, ".sinclude") {
				i++
			}
			if strings.Join(lines[i+1:], "") != "" {
				continue // The user's later lines need the line end and the file.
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
	text := m.text
	m.text = makeconf.Rewritten(text, func(line makeconf.Line) string {
		path := line.Include().Path
		isGone := filepath.IsAbs(path) && !maketext.HasExpression(path) && !source.StatOf(path).Exists()
		if !isGone || strings.Contains(text, "exists("+path) {
			return line.Raw
		}
		return softened(line, line.Raw)
	})
	return m
}
