package inforce

import (
	"strings"

	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/presets"
)

// Presets says which answers a port's make takes, or why it takes none.
type Presets struct {
	Enabled bool     `json:"enabled"`
	InForce bool     `json:"in_force"`
	Reason  string   `json:"reason,omitempty"`
	Taken   []string `json:"taken,omitempty"`
	LeftOut []string `json:"left_out,omitempty"`
}

// AskPresets asks make in one port of the tree, which is "" if presets are off.
func AskPresets(cachePath, tree string) Presets {
	if tree == "" {
		return Presets{Reason: "they are off; presets = true in buildflagsd.toml turns them on"}
	}
	notes, published := presets.Notes(cachePath)
	p := Presets{Enabled: true, LeftOut: notes}
	origin := ports.AnyPort(tree)
	if origin == "" {
		p.Reason = "there is no port in " + tree
		return p
	}
	values, err := askMake(ports.Dir(tree, origin), presets.EmptyPort(""), "${"+presets.TakenVariable+"}", "${.BFD.done}", "${.BFD.path:Dnew}", "${.BFD.same}")
	if err != nil {
		p.Reason = err.Error()
		return p
	}
	taken, readsLoader, loaderKnowsPresets, hostIsSame := strings.Fields(values[0]), values[1] != "", values[2] != "", values[3] != ""
	switch {
	case len(taken) > 0:
		p.InForce, p.Taken = true, taken
	case !readsLoader:
		p.Reason = "make does not read buildflags.mk; run buildflagsd setup"
	case !loaderKnowsPresets:
		p.Reason = "buildflags.mk is from a release without them; run buildflagsd setup again"
	case !published:
		p.Reason = "none are made yet; reload the daemon, or run buildflagsd -once"
	case len(notes) > 0:
		p.Reason = "the answers were left out"
	case hostIsSame:
		p.Reason = "make steps aside, since variables that the probes use are set"
	default:
		p.Reason = "the host has changed since they were made, or make steps aside, as for UNAME_r, a cross build or BUILDFLAGS_PRESETS=no; buildflagsd -once makes new ones"
	}
	return p
}
