package realmake

import (
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func TestEveryMakesComplaintsLoseOurPlacesAndNames(t *testing.T) {
	for stderr, want := range map[string]string{
		`bmake: "(stdin)" line 3: Unknown modifier 'Z'`: `Unknown modifier 'Z'`,
		`bmake: "(stdin)" line 3: while evaluating variable ".BFD.value2": while evaluating variable "A": Unknown modifier "Z"`: `while evaluating variable "A": Unknown modifier "Z"`,
		`make: "(stdin)" line 3: while evaluating variable ".BFD.value2" with value "${A:Z}": Unknown modifier "Z"`:             `Unknown modifier "Z"`,
		"make: (stdin):3: Unknown modifier \":Z\"\n\twhile evaluating variable \".BFD.value2\"\nmake: stopped in /":             `Unknown modifier ":Z"`,
	} {
		kit.Equal(t, stderr, strings.Join(Complaints(stderr), "|"), want)
	}
}
