package lint

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/translate"
)

// This file has what several rules know of variables by their names.

var (
	listVariable = lazy.Regexp(`(FLAGS|_SET|_UNSET|_FORCE|_ARGS|_ENV|OPTIONS|_VERSIONS|LICENSES|_ACCEPTED|` +
		`_PORTS|_MODULES|_OVERRIDE|^KERNCONF|^USES|LIBS)(\..*)?$`)
	usualKnob    = lazy.Regexp(`^(WITH|WITHOUT|NO|USE|WANT|DISABLE|FORCE|MAKE_JOBS|ALLOW)_|^(BATCH|IGNORE|DEVELOPER|NOPORT[A-Z]+)$`)
	takesAValue  = lazy.Regexp(`(_NUMBER|DIR|PREFIX|BASE|TYPE|^CC|^CXX|^CPP|^THREADS)$`)
	settableName = lazy.Regexp(`^[A-Z][A-Z0-9_]{3,}$`)
	// holdsAnything matches those that hold a sentence, or other programs' variables.
	holdsAnything = lazy.Regexp(`^(IGNORE|BROKEN|COMMENT|DEPRECATED|FORBIDDEN|CMAKE_|MESON_)|` +
		`(_ARGS|_ENV|_SUB|_LIST|_DESC|_MESSAGE|_CMD|MAKEFLAGS|MAKE_FLAGS)$`)

	// sys.mk has set these by the time make.conf is read.
	setBySystem = []string{"CC", "CXX", "CPP", "CFLAGS", "CXXFLAGS"}
)

// isAdditive reports whether a list gathers independent wishes, so that nobody means to drop the earlier ones.
func isAdditive(name string) bool { return ports.IsOptionList(name) || name == "DEFAULT_VERSIONS" }

// cutKnobPrefix returns X11 for WITH_X11 and WITHOUT_X11, and "" for any other variable.
func cutKnobPrefix(variable string) (name string, isWith bool) {
	if name, found := strings.CutPrefix(variable, "WITH_"); found {
		return name, true
	}
	if name, found := strings.CutPrefix(variable, "WITHOUT_"); found {
		return name, false
	}
	return "", false
}

// undefines does not count an .undef of several names, which older makes cut short.
func undefines(node translate.Node, name string) bool {
	return slices.Equal(translate.Undefines(node), []string{name})
}

// plainWords leaves out the words that hold an expression or a quote.
func plainWords(value string) []string {
	var text string
	for _, piece := range maketext.Split(value) {
		if piece.Expression {
			piece.Text = "$"
		}
		text += piece.Text
	}
	return slices.DeleteFunc(strings.Fields(text), func(word string) bool { return strings.ContainsAny(word, `$"'`) })
}

// unquoted takes off one pair of single or double quotes.
func unquoted(value string) string {
	inner := maketext.Unquote(value)
	if len(inner) > 2 && inner[0] == '\'' && strings.HasSuffix(inner, "'") {
		return inner[1 : len(inner)-1]
	}
	return inner
}

// differOnlyInDigits is true for python39 and python311, of which neither is a slip for the other.
func differOnlyInDigits(a, b string) bool {
	dropDigit := func(r rune) rune {
		if unicode.IsDigit(r) {
			return -1
		}
		return r
	}
	return strings.Map(dropDigit, a) == strings.Map(dropDigit, b)
}

// placeOf names a line, with its file if that is another.
func placeOf(pos, seenFrom translate.Pos) string {
	if pos.File == seenFrom.File {
		return fmt.Sprint("line ", pos.Line)
	}
	return fmt.Sprintf("%s:%d", pos.File, pos.Line)
}

// few is how many ports a hint names, or a sample has.
const few = 3

func firstFew(names []string) []string { return names[:min(len(names), few)] }

// inWords gives "a", "a and b", or "a, b and c".
func inWords(names []string) string {
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}
