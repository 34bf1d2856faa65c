package packagediff

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/host/portmake"
)

// words are a value or some commands, without the white space that means nothing.
type words []string

// split makes each quote a word of its own, so that -g is the same word in CFLAGS and in CFLAGS="-O2 -g".
func split(text string) (all words) {
	for field := range strings.FieldsSeq(text) {
		for field != "" {
			end := strings.IndexAny(field, `"'`)
			if end < 0 {
				end = len(field)
			}
			end = max(end, 1)
			all, field = append(all, field[:end]), field[end:]
		}
	}
	return all
}

func wordsIn(value *string) words {
	if value == nil {
		return nil
	}
	return split(*value)
}

func wordsOf(r portmake.Recipe) words { return split(r.Environment + "\n" + r.Commands()) }

func (w words) equal(other words) bool { return slices.Equal(w, other) }

// surplus counts how much more often each word stands in other.
func (w words) surplus(other words) map[string]int {
	surplus := map[string]int{}
	for _, word := range other {
		surplus[word]++
	}
	for _, word := range w {
		surplus[word]--
	}
	return surplus
}

// distance counts the words that only one of the two has.
func (w words) distance(other words) (distance int) {
	for _, n := range w.surplus(other) {
		distance += max(n, -n)
	}
	return distance
}

// changesTo returns the words that other has more of and fewer of, each once and without the quotes.
func (w words) changesTo(other words) (added, dropped words) {
	surplus := w.surplus(other)
	delete(surplus, `"`)
	delete(surplus, "'")
	for _, word := range slices.Concat(other, w) {
		if surplus[word] > 0 {
			added = append(added, word)
		} else if surplus[word] < 0 {
			dropped = append(dropped, word)
		}
		delete(surplus, word)
	}
	return added, dropped
}

// few keeps a reason short.
func (w words) few() string {
	const most = 5
	if len(w) > most+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(w[:most], " "), len(w)-most)
	}
	return strings.Join(w, " ")
}
