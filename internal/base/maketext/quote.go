package maketext

import (
	"fmt"
	"strings"
)

var expressionEscaper = strings.NewReplacer(`\`, `\\`, `:`, `\:`, `}`, `\}`, `$`, `\$`, `#`, `\#`, "\n", " ")

// Apply returns an expression that applies modifiers, such as ":tA", to the
// plain text s. Make has no way to write a line break, so it becomes a space.
func Apply(s, modifiers string) string {
	return "${:U" + expressionEscaper.Replace(s) + modifiers + "}"
}

// Literal returns make text that expands to s, for use in a value, a command,
// a quoted operand or a function's argument.
func Literal(s string) string {
	if IsPlain(s) {
		return s
	}
	return Apply(s, "")
}

// ShellWord returns s as one word for sh.
func ShellWord(s string) string {
	if s != "" && IsPlain(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// IsPlain reports whether s means nothing special to make or to sh.
func IsPlain(s string) bool {
	for i := range len(s) {
		if !isAlphanumeric(s[i]) && strings.IndexByte("/.-+", s[i]) < 0 {
			return false
		}
	}
	return true
}

// Unfold joins continuation lines as make does: the backslash, the line break
// and the next line's indentation become one space.
func Unfold(s string) string {
	if !strings.Contains(s, "\n") {
		return s
	}
	lines := strings.Split(s, "\\\n")
	for i := 1; i < len(lines); i++ {
		lines[i] = strings.TrimLeft(lines[i], " \t")
	}
	return strings.Join(lines, " ")
}

// Excerpt quotes a user's word for a message.
func Excerpt(word string) string { return fmt.Sprintf("%.40q", word) }

// IncludePath returns a path for use between the quotes of an .include, which ends at any quote.
func IncludePath(path string) string {
	return strings.ReplaceAll(Literal(path), `"`, `${:U_ _:ts\042:S/_//g}`)
}

// CommandWord returns s as one word of a command that make runs.
func CommandWord(s string) string { return Literal(ShellWord(s)) }
