package inforce

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/presets"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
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
func AskPresets(cachePath, tree string, daemonRuns bool) Presets {
	if tree == "" {
		return Presets{Reason: "they are off; buildflagsd setup -presets turns them on"}
	}
	published := presets.PublishedBeside(cachePath)
	p := Presets{Enabled: true, LeftOut: published.Notes}
	origin := ports.AnyPort(tree)
	if origin == "" {
		p.Reason = "there is no port in " + tree + "; name the tree with ports_tree in buildflagsd.toml"
		return p
	}
	dir := ports.Dir(tree, origin)
	obstacle, err := obstacleIn(dir, tree)
	if p.Reason = obstacle; obstacle != "" {
		return p
	}
	var values []string
	if err == nil {
		values, err = askMake(dir, presets.EmptyPort(""), "${"+presets.TakenVariable+"}", "${.BFD.same}")
	}
	switch {
	case err != nil:
		p.Reason = err.Error()
	case values[0] != "":
		p.InForce, p.Taken = true, strings.Fields(values[0])
	case daemonRuns && published.Pending != "":
		p.Reason = "the daemon is making them, since " + published.Pending + "; ask again in a moment"
	case daemonRuns && !published.Exists:
		p.Reason = "the daemon started before they were turned on, or reads another settings file; run service buildflagsd reload"
	case !published.Exists || published.Pending != "":
		p.Reason = "none are made yet; start the daemon, or run buildflagsd -once"
	case !published.HasAnswers && published.Notes == nil:
		p.Reason = "this tree's framework has no probe to spare"
	case !published.HasAnswers:
		p.Reason = "every answer was left out, for the reasons below"
	case values[1] != "":
		p.Reason = "a variable in each probe, such as LOCALBASE or CC, has another value than the framework's own"
	case daemonRuns:
		p.Reason = "a file behind them has changed, or they were made for another make.conf than " + realmake.Conf() + "; the daemon makes new ones after a change"
	default:
		p.Reason = "the machine has booted since they were made, or make.conf, the compiler or the framework has changed; run buildflagsd -once"
	}
	return p
}

// obstacleIn returns what keeps a make from presets however fresh they are, or "".
func obstacleIn(dir, tree string) (string, error) {
	expressions := []string{"${.BFD.done}", "${.BFD.path:Dnew}", "${BUILDFLAGS_PRESETS:tl}", "${PORTSDIR}", "${BSDPORTMK:N*" + presets.Suffix + ".d/*}", ""}
	for _, name := range presets.ForeignBuild {
		expressions[len(expressions)-1] += "${" + name + ":D" + name + "} "
	}
	values, err := askMake(dir, "", expressions...)
	if err != nil {
		return "", err
	}
	readsLoader, loaderKnowsPresets, switchedOff := values[0] != "", values[1] != "", values[2] == "no"
	portsDir, framework, foreign := values[3], values[4], strings.Fields(values[5])
	switch {
	case !readsLoader:
		return "make does not read buildflags.mk; run buildflagsd setup", nil
	case !loaderKnowsPresets:
		return "buildflags.mk is from a release without them; run buildflagsd setup again", nil
	case switchedOff:
		return "BUILDFLAGS_PRESETS=no is set " + whereSet("BUILDFLAGS_PRESETS") + "; remove it", nil
	case portsDir != "" && source.Physical(portsDir) != source.Physical(tree):
		return fmt.Sprintf("they are for %s, but PORTSDIR is set to %s %s; remove that, or name that tree with ports_tree in buildflagsd.toml", tree, portsDir, whereSet("PORTSDIR")), nil
	case strings.HasSuffix(framework, ".mk"):
		foreign = append(foreign, "BSDPORTMK")
	}
	if len(foreign) > 0 {
		return fmt.Sprintf("%s is set %s, and could change the answers; set it only for the ports that need it", foreign[0], whereSet(foreign[0])), nil
	}
	return "", nil
}

func whereSet(name string) string {
	text, _ := os.ReadFile(realmake.Conf())
	for _, line := range slices.Backward(makeconf.Lines(string(text))) {
		if line.Variable == name {
			return fmt.Sprintf("at %s:%d", realmake.Conf(), line.Number)
		}
	}
	if _, isSet := os.LookupEnv(name); isSet {
		return "in the environment"
	}
	return "in the config or an included file"
}
