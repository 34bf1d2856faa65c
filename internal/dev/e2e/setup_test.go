package e2e

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func (s *site) setup(args ...string) *exec.Cmd {
	return s.command(append([]string{"setup", "-make-conf", s.root + "/make.conf", "-mk", s.root + `/my "share" $x#/buildflags.mk`}, args...)...)
}

func TestSetupAndUndo(t *testing.T) {
	for name, before := range map[string]string{
		"no file":         "",
		"plain":           "# mine\nB=1\n",
		"no line end":     "B=1",
		"continued":       "B=1 \\\n",
		"commented out":   "B=1\n#.include \"@OLD@\"\n",
		"sinclude":        ".sinclude \"@OLD@\" # bsda2\nB=1\n",
		"last line":       "B=1\n.include \"@OLD@\"",
		"guarded":         ".if exists(@OLD@)\n.  include \"@OLD@\"\n.endif\nB=1\n",
		"manual":          "BUILDFLAGS=\t@OLD@\n.if exists(${BUILDFLAGS})\n.include \"${BUILDFLAGS}\"\n.endif\nB=1\n",
		"never included":  "BUILDFLAGS=@OLD@\nB=1\n",
		"under LOCALBASE": "B=1\n.sinclude \"${LOCALBASE}@OLD@\"\n",
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.edit("A+=ours\n")
			conf := s.root + "/make.conf"
			before = strings.ReplaceAll(before, "@OLD@", kit.Write(t, s.root+"/bsda2/buildflags.mk", "A+=theirs\n"))
			if before != "" {
				kit.Write(t, conf, before)
			}
			kit.Contains(t, kit.Output(t, s.setup("-n")), "would write", "would edit "+conf)
			kit.Equal(t, "after -n", kit.Read(conf), before)
			kit.Equal(t, "cache after -n", kit.Exists(s.cache), false)

			kit.Output(t, s.setup())
			kit.Contains(t, kit.Read(s.cache), "ours")
			got := kit.Values(t, s.bmake, conf, s.dir, "A", "B")
			kit.Equal(t, "A from\n"+kit.Read(conf), got["A"], "ours")
			kit.Equal(t, "B is kept", got["B"] == "1", before != "")

			written := kit.Version(t, conf)
			kit.Equal(t, "second run", kit.Output(t, s.setup()), "nothing to change\n")
			kit.Equal(t, "times", kit.Version(t, conf), written)
			kit.Output(t, s.setup("-mk", s.root+"/moved.mk"))
			kit.Equal(t, "the first include is left", strings.Contains(kit.Read(conf), "share"), false)

			kit.Output(t, s.setup("-undo"))
			kit.Equal(t, "after -undo", kit.Read(conf), before)
			kit.Equal(t, "exists", kit.Exists(conf), before != "")
		})
	}
}

func TestSetupKeepsModeOwnerLinkAndLaterEdits(t *testing.T) {
	s := newSite(t)
	target := kit.Write(t, s.root+"/git/make.conf", "B=1")
	kit.Link(t, "git/make.conf", s.root+"/make.conf")
	kit.Check(t, os.Chmod(target, 0o640))
	owner := os.Geteuid()
	if owner == 0 {
		owner = nobody
		kit.Check(t, os.Chown(target, nobody, nobody))
	}
	kit.Output(t, s.setup())
	kit.Contains(t, kit.Read(target), ".sinclude")
	info, err := os.Stat(target)
	kit.Check(t, err)
	kit.Equal(t, "mode", info.Mode(), 0o640)
	kit.Equal(t, "owner", int(info.Sys().(*syscall.Stat_t).Uid), owner)

	kit.Write(t, target, kit.Read(target)+"C=2\n")
	kit.Equal(t, "second run", kit.Output(t, s.setup()), "nothing to change\n")
	kit.Output(t, s.setup("-undo"))
	kit.Equal(t, "after -undo", kit.Read(target), "B=1\nC=2\n")
}

func TestSetupRefuses(t *testing.T) {
	s := newSite(t)
	theirs := kit.Write(t, s.root+"/bsda2/buildflags.mk", "A=theirs\n")
	kit.Contains(t, kit.Run(s.setup("-mk", theirs)).Stderr, "not written by buildflagsd")
	s.edit("}\n")
	result := kit.Run(s.setup())
	kit.Equal(t, "exit code", result.Code, 1)
	kit.Contains(t, result.Stderr, "buildflags.conf:1:1")
	kit.Equal(t, "make.conf", kit.Exists(s.root+"/make.conf"), false)

	s.edit("")
	for _, conf := range []string{"BF=@\n.sinclude \"${BF}\"\n", ".if 1 && \\\n exists(@)\n.include \"@\"\n.endif\n"} {
		conf = strings.ReplaceAll(conf, "@", theirs)
		kit.Write(t, s.root+"/make.conf", conf)
		kit.Contains(t, kit.Run(s.setup()).Stderr, "cannot switch")
		kit.Equal(t, "make.conf", kit.Read(s.root+"/make.conf"), conf)
	}
}
