package daemon

import (
	"testing"
	"time"

	kit "buildflagsd/internal/dev/testkit"
)

func TestAFailedProbeIsFollowedByAFarLongerPause(t *testing.T) {
	kit.Equal(t, "after a slow one", retryAfter(15*time.Second, 0), 10*time.Minute)
	kit.Equal(t, "after the next", retryAfter(15*time.Second, 10*time.Minute), 20*time.Minute)
	kit.Equal(t, "after a quick one", retryAfter(time.Millisecond, 0), 10*time.Second)
	kit.Equal(t, "after many", retryAfter(time.Second, 24*time.Hour), 24*time.Hour)
}
