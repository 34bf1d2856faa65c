// Package mapdiff compares two maps, such as make's variables before and after an edit.
package mapdiff

import "slices"

// Keys returns, sorted, the keys that have another value or stand in only one of the maps.
func Keys(was, now map[string]string) []string {
	var keys []string
	for key, old := range was {
		if value, found := now[key]; !found || value != old {
			keys = append(keys, key)
		}
	}
	for key := range now {
		if _, found := was[key]; !found {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}

// Same compares two values, of which nil is one that its map lacks.
func Same(a, b *string) bool { return a == b || a != nil && b != nil && *a == *b }
