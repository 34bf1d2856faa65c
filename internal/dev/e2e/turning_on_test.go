package e2e

import (
	"maps"
	"strings"
	"syscall"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func (h *host) setUpPresets() string {
	return kit.Output(h, h.command("setup", "-presets", "-mk", h.root+"/buildflags.mk"))
}

func TestSetupTurnsPresetsOn(t *testing.T) {
	eachHost(t, func(h *host) {
		const output = "[[output]]\nfile = 'out.conf'"
		for before, after := range map[string]string{
			"presets = false # Mine.\n" + output: "presets = true # Mine.\n" + output,
			"# A sample.\n#presets = true":       "# A sample.\npresets = true",
			output:                               output,
		} {
			h.configure(after)
			want := kit.Read(h.flags[1])
			if before == after {
				want = "presets = true\n" + want
			}
			h.configure(before)
			h.once()
			kit.Equal(h.T, "presets before", h.taken(), "")
			kit.Contains(h, h.setUpPresets(), "presets: in force for kernel")
			kit.Equal(h.T, "the settings", kit.Read(h.flags[1]), want)
			kit.Equal(h.T, "presets", h.taken(), allPresets)
		}

		h.configure("")
		daemon := h.startDaemon()
		kit.Contains(h, h.setUpPresets(), "presets: in force for kernel")
		kit.Contains(h, daemon.log.String(), "reloaded")
	})
}

func TestStatusNamesWhyPresetsAreNotInForce(t *testing.T) {
	eachHost(t, func(h *host) {
		says := func(parts ...string) {
			h.Helper()
			_, line, _ := strings.Cut(kit.Run(h.command("status")).Stdout, "presets: not in force: ")
			kit.Contains(h, line, parts...)
		}
		says("setup -presets")
		h.configure("presets = true")
		says("none are made yet", "-once")
		for after, cause := range map[string]string{
			"PORTSDIR=" + h.top + "/var/other\n": "PORTSDIR is set to " + h.top + "/var/other at " + h.makeConf + ":2",
			"OVERLAYS+=/var/mine\n":              "OVERLAYS is set at " + h.makeConf + ":2",
		} {
			h.putMakeConf("", after)
			says(cause)
		}
		h.putMakeConf("", "")
		h.withPresets("")
		usual := maps.Clone(h.env)
		h.env["UNAME_r"] = "14.1-RELEASE"
		says("UNAME_r is set in the environment")
		h.env = usual
		h.putBinary("/usr/bin/cc", "sleep 600")
		says("has changed; run buildflagsd -once")

		h.configure("presets = true\nprobe_limit = '1h'")
		daemon := h.startDaemon()
		kit.Eventually(h, "the probe", func() bool { return strings.Contains(kit.Read(h.cache+"-presets"), "being made") })
		says("the daemon is making them")
		daemon.end(syscall.SIGTERM)
	})
}

func TestStatusKnowsOfAKilledDaemon(t *testing.T) {
	s := newSite(t)
	s.settings("lease = '1h'")
	s.ready("A=1\n")
	s.startDaemon().end(syscall.SIGKILL)
	kit.Contains(t, kit.Output(t, s.command("status")), "it was killed: for 3", "stale presets")
	s.once()
	kit.Equal(t, "the lease after -once", kit.Exists(s.cache+".lease"), false)
}
