package e2e

import (
	"testing"
	"time"

	kit "buildflagsd/internal/dev/testkit"
)

func TestWhatMakeRejectsIsNotPublished(t *testing.T) {
	for name, fault := range map[string]string{
		"condition": ".if ${KIND} > 3\n.endif\n",
		"include":   ".include \"/missing.mk\"\n",
		"flags":     ".MAKEFLAGS: -j\n",
		"shell":     ".SHELL: foo\n",
		"error":     ".error stop\n",
		"knob":      "THREADS=many\n",
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.ready("A=1\n")
			s.edit("A= 2 \\\n 3\n*/b {B}\n" + fault + "C\n")
			const place = "buildflags.conf:4:1: error: make rejects this: "
			kit.Contains(t, s.fails("status"), "is broken", place)
			kit.Contains(t, s.fails("-once"), place)
			result := kit.Run(s.make())
			kit.Equal(t, "the last good settings", result.Stdout, "1\n")
			kit.Contains(t, result.Stderr, place)
			s.edit("A=4\n")
			s.expect("4")
		})
	}
}

func TestARejectionEndsWhenItsCauseDoes(t *testing.T) {
	eachMake(t, func(s *site) {
		s.ready("A=1\n")
		s.edit(".include \"" + s.root + "/late.mk\"\n.if ${KIND} > 3\nA+=big\n.endif\n")
		s.age(time.Minute, s.source)
		s.env["KIND"] = "5" // Other makes would not have it.
		kit.Contains(s, s.fails("-once"), "conf:1:1")
		kit.Write(s, s.root+"/late.mk", "A=late\n")
		kit.Contains(s, kit.Run(s.make()).Stderr, "conf:2:1")
		kit.Write(s, s.makeConf, "KIND=4\n")
		s.expect("late big")
	})
}

func TestWhatTheTrialLetsThrough(t *testing.T) {
	const fault = ".error stop\n"
	for name, prepare := range map[string]func(s *site) string{
		"inside a location":    func(s *site) string { s.ready("A=1\n"); return "*/www/a {\n" + fault + "}\n" },
		"nothing good yet":     func(s *site) string { return fault },
		"switched off":         func(s *site) string { s.settings("trial = false"); s.ready("A=1\n"); return fault },
		"no make":              func(s *site) string { s.env["BMAKE"] = "/missing"; s.ready("A=1\n"); return fault },
		"a broken make.conf":   func(s *site) string { kit.Write(s, s.makeConf, ".error no\n"); s.ready("A=1\n"); return fault },
		"a command that hangs": func(s *site) string { s.ready("A=1\n"); return "B!= sleep 600\n" + fault },
		"published before":     func(s *site) string { s.ready(fault); return "# A comment.\n" + fault },
		"make.conf's variables": func(s *site) string {
			s.ready("A=1\n")
			kit.Write(s, s.makeConf, "KIND=1\n.include \""+s.root+"/buildflags.mk\"\n.undef KIND\n")
			return ".if ${KIND} > 3\n" + fault + ".endif\n"
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.edit(prepare(s))
			s.once()
			kit.Contains(t, kit.Read(s.cache), fault)
		})
	}
}

func TestTheDaemonTriesWithoutATemporaryDirectory(t *testing.T) {
	s := newSite(t)
	s.env["TMPDIR"] = "/missing" // As under the systemd unit.
	s.ready("A=1\n")
	daemon := s.startDaemon()
	s.edit(".MAKEFLAGS: -j\n")
	daemon.log.Await(t, "conf:1:1: error: make rejects")
	kit.Equal(t, "the last good settings", kit.Run(s.make()).Stdout, "1\n")
}
