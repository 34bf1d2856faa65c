package inforce

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/beside"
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
	taken, areFresh, err := takenByAPort(tree)
	switch {
	case err != nil:
		p.Reason = err.Error()
	case taken != "":
		p.InForce = true
		p.Taken = strings.Fields(taken)
	default:
		p.Reason = whyNoneTaken(published, areFresh, daemonRuns)
	}
	return p
}

// takenByAPort returns the labels of the answers that a port takes, and whether its make finds the presets fresh.
func takenByAPort(tree string) (taken string, areFresh bool, err error) {
	origin := ports.AnyPort(tree)
	if origin == "" {
		return "", false, errors.New("there is no port in " + tree + "; name the tree with ports_tree in buildflagsd.toml")
	}
	dir := filepath.Join(tree, origin)
	if err := checkObstacles(dir, tree); err != nil {
		return "", false, err
	}
	values, err := askMake(dir, presets.EmptyPort(""), "${"+presets.TakenVariable+"}", "${.BFD.same}")
	if err != nil {
		return "", false, err
	}
	return values[0], values[1] != "", nil
}

func whyNoneTaken(published presets.Published, areFresh, daemonRuns bool) string {
	switch {
	case daemonRuns && published.Pending != "":
		return "the daemon is making them, since " + published.Pending + "; ask again in a moment"
	case daemonRuns && !published.Exists:
		return "the daemon started before they were turned on, or reads another settings file; run service buildflagsd reload"
	case !published.Exists || published.Pending != "":
		return "none are made yet; start the daemon, or run buildflagsd -once"
	case !published.HasAnswers && published.Notes == nil:
		return "this tree's framework has no probe to spare"
	case !published.HasAnswers:
		return "every answer was left out, for the reasons below"
	case areFresh:
		return "a variable in each probe, such as LOCALBASE or CC, has another value than the framework's own"
	case daemonRuns:
		return "a file behind them has changed, or they were made for another make.conf than " + realmake.Conf() +
			"; the daemon makes new ones after a change"
	}
	return "the machine has booted since they were made, or make.conf, the compiler or the framework has changed; run buildflagsd -once"
}

// checkObstacles returns an error for what keeps a make in dir from presets, however fresh they are.
func checkObstacles(dir, tree string) error {
	var definedForeignNames string
	for _, name := range presets.ForeignBuild {
		definedForeignNames += "${" + name + ":D" + name + "} "
	}
	values, err := askMake(dir, "",
		"${.BFD.done}",
		"${.BFD.path:Dnew}",
		"${BUILDFLAGS_PRESETS:tl}",
		"${PORTSDIR}",
		"${BSDPORTMK:N*"+beside.Presets+".d/*}",
		definedForeignNames)
	if err != nil {
		return err
	}
	var (
		readsLoader        = values[0] != ""
		loaderKnowsPresets = values[1] != ""
		switchedOff        = values[2] == "no"
		portsDir           = values[3]
		hasOtherFramework  = strings.HasSuffix(values[4], ".mk")
		foreign            = strings.Fields(values[5])
	)
	if hasOtherFramework {
		foreign = append(foreign, "BSDPORTMK")
	}
	switch {
	case !readsLoader:
		return errors.New("make does not read buildflags.mk; run buildflagsd setup")
	case !loaderKnowsPresets:
		return errors.New("buildflags.mk is from a release without them; run buildflagsd setup again")
	case switchedOff:
		return fmt.Errorf("BUILDFLAGS_PRESETS=no is set %s; remove it", whereSet("BUILDFLAGS_PRESETS"))
	case portsDir != "" && source.Physical(portsDir) != source.Physical(tree):
		return fmt.Errorf(
			"they are for %s, but PORTSDIR is set to %s %s; remove that, or name that tree with ports_tree in buildflagsd.toml",
			tree, portsDir, whereSet("PORTSDIR"))
	case len(foreign) > 0:
		return fmt.Errorf("%s is set %s, and could change the answers; set it only for the ports that need it",
			foreign[0], whereSet(foreign[0]))
	}
	return nil
}

// whereSet returns words such as "at /etc/make.conf:3".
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
