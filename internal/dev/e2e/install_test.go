package e2e

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func (s *site) makeInCheckout(program string, args ...string) {
	s.Helper()
	cmd := exec.Command(program, append(args, "-r", "BUILDDIR="+s.root+"/build")...)
	cmd.Dir = checkout
	if result := kit.Run(cmd); result.Code != 0 {
		s.Fatalf("%q: %+v", cmd.Args, result)
	}
}

func TestInstallAndUninstall(t *testing.T) {
	s := newSite(t)
	for system, c := range map[string]struct{ make, service, cache string }{
		"FreeBSD": {s.bmake, "/etc/rc.d/buildflagsd", "/var/db"},
		"Linux":   {kit.GNUMake(t), "/lib/systemd/system/buildflagsd.service", "/var/lib"},
	} {
		stage := s.root + "/stage " + system
		root, variables := stage+"/opt/bf", []string{"PREFIX=/opt/bf", "DESTDIR=" + stage, "SYSTEM=" + system}
		mine := kit.Write(t, root+"/etc/buildflags.conf", "MINE\n")
		s.makeInCheckout(c.make, append(variables, "install")...)

		kit.Contains(t, kit.Read(root+c.service), "=/opt/bf/sbin/buildflagsd\n")
		kit.Contains(t, kit.Read(root+"/share/buildflagsd/buildflags.mk"),
			"?=/opt/bf/etc/buildflags.conf\n", "?=/opt/bf/sbin/buildflagsd\n", "?="+c.cache+"/buildflagsd/flags.mk\n")
		kit.Contains(t, kit.Output(t, s.exec(root+"/sbin/buildflagsd", "-h")), "/opt/bf/etc/buildflagsd.toml")
		for line := range strings.Lines(kit.Read(checkout + "/packaging/freebsd/pkg-plist")) {
			file := strings.NewReplacer("%%DATADIR%%", "share/buildflagsd", ".gz", "", "\n", "").Replace(line)
			kit.Equal(t, file, kit.Exists(root+"/"+file), system == "FreeBSD" || !strings.Contains(file, "rc.d"))
		}

		s.makeInCheckout(c.make, append(variables, "uninstall")...)
		kit.Equal(t, "files left", kit.Output(t, s.exec("find", stage, "-type", "f")), mine+"\n")
		kit.Equal(t, "the user's config", kit.Read(mine), "MINE\n")
	}
}

func TestSystemdAcceptsTheUnit(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has systemd")
	}
	s := newSite(t)
	unit := kit.Write(t, s.root+"/buildflagsd.service", strings.ReplaceAll(kit.Read(checkout+"/rc.d/buildflagsd.service"), "/usr/local/sbin/buildflagsd", program))
	cmd := exec.Command(kit.Tool(t, "SYSTEMD_ANALYZE", "systemd-analyze"), "verify", "--man=no", unit)
	cmd.Env = append(os.Environ(), "TMPDIR="+s.env["TMPDIR"])
	result := kit.Run(cmd)
	if result.Code != 0 || strings.Contains(result.Stderr, "buildflagsd") {
		t.Fatalf("%+v", result)
	}
}
