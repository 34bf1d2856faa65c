package maketext

import "buildflagsd/internal/base/lazy"

// A DirectoryTest is a part of a condition such as ${.CURDIR:M*/www/*}, empty(.CURDIR:N*/work) or ${.CURDIR} == "/usr/src".
type DirectoryTest struct {
	Text    string // All of it, as it is written.
	Pattern string // It may hold a plain ${VARIABLE}.
	// Modifier is M or N, or "" for a comparison.
	Modifier string
	// IsWhole is set if Text is one expression, with no further modifier.
	IsWhole bool
}

var directoryTest = lazy.Regexp(`(\$\{|empty\()?\.CURDIR(?::([MN])|\}"?\s*[=!]=\s*"?)((?:\$\{\w+\}|[^\s:"$(){}])+)(?:([})])|[\s":]|$)`)

// DirectoryTests returns those in a condition.
func DirectoryTests(condition string) (tests []DirectoryTest) {
	for _, match := range directoryTest().FindAllStringSubmatch(condition, -1) {
		opening, modifier, pattern, closing := match[1], match[2], match[3], match[4]
		isWhole := opening != "" && modifier != "" && closing != ""
		tests = append(tests, DirectoryTest{Text: match[0], Pattern: pattern, Modifier: modifier, IsWhole: isWhole})
	}
	return tests
}
