package testkit

import (
	"flag"
	"os"

	_ "pgregory.net/rapid" // For its flags.
)

// Property tests draw from a fixed seed, so that a run can be repeated, and
// leave no failure files in the checkout. RAPID_SEED=0 draws a new seed.
func init() {
	flag.Set("rapid.nofailfile", "true")
	if os.Getenv("RAPID_SEED") == "" {
		flag.Set("rapid.seed", "1")
	}
}
