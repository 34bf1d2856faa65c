// Package lazy puts work off until it is needed. Make waits for this program
// to start, and most runs use none of its regular expressions.
package lazy

import (
	"regexp"
	"sync"
)

// Regexp compiles expr on first use.
func Regexp(expr string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expr) })
}
