package affected

import (
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func TestOrder(t *testing.T) {
	for _, c := range []struct {
		name, listed, want string
		needs              map[string]string
	}{
		{"unrelated ports stay as they are", "b a", "b a", nil},
		{"a dependency comes first", "a b", "b a", map[string]string{"a": "b"}},
		{"also by way of one that is not listed", "a c", "c a", map[string]string{"a": "b", "b": "c"}},
		{"a bare origin stands for any flavor", "a b", "b a", map[string]string{"a": "b@x"}},
		{"a cycle ends", "a b", "b a", map[string]string{"a": "b", "b": "a"}},
	} {
		g := graph{lookup: func(origin string) portNode { return portNode{self: origin, needs: strings.Fields(c.needs[origin])} }}
		kit.Equal(t, c.name, strings.Join(g.sort(strings.Fields(c.listed)), " "), c.want)
	}
}
