package maketext

import "slices"

// IsInclude reports whether the directive of that name reads another makefile.
func IsInclude(directive string) bool {
	return slices.Contains([]string{"include", "sinclude", "-include", "dinclude"}, directive)
}

// IsMessage reports whether the directive of that name prints its text.
func IsMessage(directive string) bool {
	return slices.Contains([]string{"info", "warning", "error"}, directive)
}
