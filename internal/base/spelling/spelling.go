// Package spelling finds what a mistyped word was meant to be.
package spelling

import (
	"iter"
	"slices"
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

var keyboard = []string{"1234567890-", "qwertyuiop", "asdfghjkl", "zxcvbnm"}

// IsTypo is stricter than IsNear, for short names of which many are alike. It allows one slip of the fingers:
// two letters swapped, one left out, or a key that lies beside the right one, in its place or as well.
func IsTypo(written, meant string) bool {
	written, meant = strings.ToLower(written), strings.ToLower(meant)
	if max(len(written)-len(meant), len(meant)-len(written)) > 1 || Distance(written, meant) != 1 {
		return false
	}
	i := 0
	for i < min(len(written), len(meant)) && written[i] == meant[i] {
		i++
	}
	switch {
	case i == 0 && len(written) != len(meant):
		return false // A letter in front makes another name, as in ESOUND and SOUND.
	case len(written) < len(meant):
		return true
	case len(written) > len(meant):
		isBeside := func(j int) bool { return 0 <= j && j < len(written) && areNeighbours(written[i], written[j]) }
		return isBeside(i-1) || isBeside(i+1) || written[i:] == "s"
	}
	isSwap := written[i+1:] != meant[i+1:]
	return isSwap || areNeighbours(written[i], meant[i])
}

// areNeighbours is also true for a key and itself.
func areNeighbours(a, b byte) bool {
	place := func(key byte) (row, column int) {
		row = slices.IndexFunc(keyboard, func(keys string) bool { return strings.IndexByte(keys, key) >= 0 })
		return row, strings.IndexByte(keyboard[max(row, 0)], key)
	}
	rowA, columnA := place(a)
	rowB, columnB := place(b)
	return a == b || rowA >= 0 && rowB >= 0 && max(rowA-rowB, rowB-rowA, columnA-columnB, columnB-columnA) <= 1
}
