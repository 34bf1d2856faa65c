package makeconf

import (
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
)

// Setup puts one of these comments above each line that it writes into make.conf. It says all that undoing the line takes.
const (
	AddedMark    = markStart + "added the next line"
	ReplacedMark = markStart + "wrote the next line in place of: "
	// AdoptedMark says where settings have gone, and AdoptedPrefix stands before each.
	AdoptedMark   = markStart + "moved the #adopted lines to: "
	AdoptedPrefix = "#adopted "

	markStart = "# buildflagsd setup "
)

// IsMark reports whether setup wrote this comment.
func IsMark(line string) bool {
	return strings.HasPrefix(line, markStart) || strings.HasPrefix(line, AdoptedPrefix)
}

func marksInclude(line string) bool {
	return strings.HasPrefix(line, AddedMark) || strings.HasPrefix(line, ReplacedMark)
}

var (
	// LoaderPath finds the path of a buildflags.mk: ours, or bsda2's.
	LoaderPath     = lazy.Regexp(`(?:[^\s"<>=(){}$]|\$\{\w+\}|\$\(\w+\))*/buildflags\.mk\b`)
	loaderVariable = lazy.Regexp(`^BUILDFLAGS(D|_CONF|_USER|_CACHE|_VERIFY|_PARSER|_TMP)?$`)
)

// isLoader also knows the variable from bsda2's manual.
func isLoader(path string) bool {
	return path == "${BUILDFLAGS}" || path == "$(BUILDFLAGS)" || LoaderPath().MatchString(path)
}

// IncludesLoader reports whether this is where make reads buildflags.mk.
func (l Line) IncludesLoader() bool { return l.Kind == Loader && l.Variable == "" }

// MayLeadToLoader reports whether this is a kind of line in which a make.conf names buildflags.mk.
func (l Line) MayLeadToLoader() bool {
	word, _ := l.Directive()
	return l.Variable == "BUILDFLAGS" || word == "if" || word == "elif" || l.Include().Path != ""
}

// AfterLoader returns the lines after the first include of buildflags.mk, and whether there is one.
func AfterLoader(lines []Line) (after []Line, found bool) {
	i := slices.IndexFunc(lines, Line.IncludesLoader)
	if i < 0 {
		return nil, false
	}
	return lines[i+1:], true
}

// ReadsLoader reports whether a makefile's text includes buildflags.mk.
func ReadsLoader(text string) bool { return slices.ContainsFunc(Lines(text), Line.IncludesLoader) }
