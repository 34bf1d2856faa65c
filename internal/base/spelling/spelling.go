// Package spelling finds what a mistyped word was meant to be.
package spelling

import (
	"iter"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Distance counts the slips between two words. Case is none, and two neighbours swapped are one.
func Distance(a, b string) int {
	a, b = strings.ToLower(a), strings.ToLower(b)
	for i := 0; len(a) == len(b) && i+1 < len(a); i++ {
		if a[i] != b[i] && a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:] && a[:i] == b[:i] {
			return 1
		}
	}
	return levenshtein.ComputeDistance(a, b)
}

// Nearest returns the known word with the least distance, the first in name order of several, or "" if none is known.
func Nearest(word string, known iter.Seq[string]) (nearest string, distance int) {
	for candidate := range known {
		if d := Distance(word, candidate); nearest == "" || d < distance || d == distance && candidate < nearest {
			nearest, distance = candidate, d
		}
	}
	return nearest, distance
}

// IsNear reports whether one word is a likely slip for the other: at most one slip in four letters, and two in all.
func IsNear(a, b string) bool {
	slips := min(2, max(len(a), len(b))/4)
	return max(len(a)-len(b), len(b)-len(a)) <= slips && Distance(a, b) <= slips
}

// Near is Nearest, or "" if that is no likely slip. A wrong hint is worse than none.
func Near(word string, known iter.Seq[string]) string {
	nearest, _ := Nearest(word, func(yield func(string) bool) {
		for candidate := range known {
			if IsNear(word, candidate) && !yield(candidate) {
				return
			}
		}
	})
	return nearest
}
