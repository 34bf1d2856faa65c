package ports

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// A Move is an entry of a tree's MOVED file. To is empty for a port that was removed.
type Move struct{ To, Flavor, Date, Why string }

// Moves reads MOVED, and follows a port that moved several times to its last name.
func Moves(tree string) map[string]Move {
	text, _ := os.ReadFile(filepath.Join(tree, "MOVED"))
	lines := strings.Split(string(text), "\n")
	moves := map[string]Move{}
	for _, line := range slices.Backward(lines) {
		fields := strings.SplitN(line, "|", 4)
		if len(fields) < 4 || strings.HasPrefix(line, "#") {
			continue
		}
		move := Move{To: WithoutFlavor(fields[1]), Flavor: Flavor(fields[1]), Date: fields[2], Why: fields[3]}
		if next, movedAgain := moves[move.To]; movedAgain && !exists(filepath.Join(tree, move.To)) {
			next.Flavor = cmp.Or(next.Flavor, move.Flavor)
			move = next
		}
		if _, known := moves[fields[0]]; !known {
			moves[fields[0]] = move
		}
	}
	return moves
}

// Follower returns a function that gives an origin's present name, or "" for a port that was removed.
// Its note says what has happened, unless the origin stays as it is.
func (t Tree) Follower() func(origin string) (present, note string) {
	moves := sync.OnceValue(func() map[string]Move { return Moves(t.Dir) })
	return func(origin string) (present, note string) {
		port := WithoutFlavor(origin)
		if t.IsPort(port) {
			return origin, ""
		}
		move, moved := moves()[port]
		switch {
		case !moved:
			return origin, ""
		case move.To == "":
			return "", fmt.Sprintf("%s is passed over, since it was removed on %s: %s", origin, move.Date, move.Why)
		case move.Flavor != "":
			present = WithFlavor(move.To, move.Flavor)
		default:
			present = move.To + strings.TrimPrefix(origin, port)
		}
		return present, fmt.Sprintf("%s has moved to %s", origin, present)
	}
}

// FollowAll returns the present names of origins, each once, and a note for each that has moved or gone.
func (t Tree) FollowAll(origins []string) (present, notes []string) {
	follow := t.Follower()
	present = []string{}
	seen := map[string]bool{"": true}
	for _, origin := range origins {
		origin, note := follow(origin)
		if note != "" {
			notes = append(notes, note)
		}
		if !seen[origin] {
			present = append(present, origin)
		}
		seen[origin] = true
	}
	return present, notes
}
