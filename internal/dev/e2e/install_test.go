package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func (s *site) makeInCheckout(program string, args ...string) (stderr string) {
	s.Helper()
	if !kit.Exists(checkout + "/go.mod") {
		s.Skip("a test pack has no source to build")
	}
	cmd := exec.Command(program, append(args, "-r", "BUILDDIR="+s.root+"/build")...)
	cmd.Dir, cmd.Env = checkout, append(os.Environ(), "__MAKE_CONF="+s.makeConf, "MAKECONF="+s.makeConf)
	result := kit.Run(cmd)
	if result.Code != 0 {
		s.Fatalf("%q: %+v", cmd.Args, result)
	}
	return result.Stderr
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
		kit.Equal(t, "files in etc", len(s.entries(root+"/etc")), map[string]int{"FreeBSD": 3, "Linux": 1}[system])

		kit.Contains(t, kit.Read(root+c.service), "=/opt/bf/sbin/buildflagsd\n")
		kit.Contains(t, kit.Read(root+"/share/buildflagsd/buildflags.mk"),
			"?=/opt/bf/etc/buildflags.conf\n", "?=/opt/bf/sbin/buildflagsd\n", "?="+c.cache+"/buildflagsd/flags.mk\n")
		kit.Contains(t, kit.Output(t, s.exec(root+"/sbin/buildflagsd", "-h")), "/opt/bf/etc/buildflagsd.toml")

		s.makeInCheckout(c.make, append(variables, "uninstall")...)
		kit.Equal(t, "files left", kit.Output(t, s.exec("find", stage, "-type", "f")), mine+"\n")
		kit.Equal(t, "the user's config", kit.Read(mine), "MINE\n")
	}
}

// The port stages with install.sh. Its framework lists the documents and examples, and compresses the manual pages.
func TestThePortListsWhatIsInstalled(t *testing.T) {
	s := newSite(t)
	cmd := s.exec("sh", "scripts/install.sh", "install", program)
	cmd.Dir, cmd.Env = checkout, append(cmd.Env, "SYSTEM=FreeBSD", "PREFIX=/usr/local", "DESTDIR="+s.root)
	kit.Output(t, cmd)
	find := s.exec("find", ".", "-type", "f", "!", "-path", "./share/doc/buildflagsd/*", "!", "-path", "./share/examples/buildflagsd/*")
	find.Dir = s.root + "/usr/local"
	staged := strings.Fields(strings.ReplaceAll(kit.Output(t, find), "./", ""))
	listed := strings.Fields(strings.NewReplacer("%%DATADIR%%", "share/buildflagsd", ".gz", "").Replace(kit.Read(checkout + "/packaging/freebsd/pkg-plist")))
	slices.Sort(staged)
	slices.Sort(listed)
	kit.Equal(t, "pkg-plist", strings.Join(listed, "\n"), strings.Join(staged, "\n"))
}

func TestThePeriodicScriptSpeaksOnlyIfThereIsNews(t *testing.T) {
	s := newSite(t)
	stub := kit.Write(t, s.root+"/stub", "#!/bin/sh\nprintf \"$SAYS\"\nexit $CODE\n")
	kit.Check(t, os.Chmod(stub, 0o755))
	script := strings.NewReplacer("/usr/local/sbin/buildflagsd", stub, "/etc/defaults", s.root).Replace(kit.Read(checkout + "/rc.d/buildflagsd.periodic"))
	s.env["PKG_BIN"] = "true"
	const heading = "\nChecking custom packages; buildflagsd(8) explains the states:\n"
	for _, c := range []struct {
		enable, says, code string
		want               kit.Result
	}{
		{"", "lost a\n", "0", kit.Result{}},
		{"YES", "current a\n", "0", kit.Result{}},
		{"YES", "current a\nlost b\nnewer-in-tree c\n", "0", kit.Result{Stdout: heading + "lost b\nnewer-in-tree c\n", Code: 1}},
		{"YES", "no pkg\n", "1", kit.Result{Stdout: heading + "no pkg\n", Code: 3}},
	} {
		s.env["daily_status_buildflagsd_enable"], s.env["SAYS"], s.env["CODE"] = c.enable, c.says, c.code
		kit.Equal(t, c.enable+" "+c.says, kit.Run(s.exec("sh", "-c", script)), c.want)
	}

	s.env["PKG_BIN"], s.env["SAYS"], s.env["CODE"] = "echo", "current a\n", "0"
	kit.Equal(t, "a pkg that talks", kit.Run(s.exec("sh", "-c", script)), kit.Result{})
	s.env["PKG_BIN"] = s.root + "/missing"
	result := kit.Run(s.exec("sh", "-c", script))
	kit.Equal(t, "a pkg that fails", result.Code == 3 && strings.Contains(result.Stdout, "pkg update failed"), true)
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

func TestNetBSDGetsManualPagesWhereItLooks(t *testing.T) {
	s := newSite(t)
	cmd := s.exec("sh", "scripts/install.sh", "install", program)
	cmd.Dir, cmd.Env = checkout, append(cmd.Env, "SYSTEM=NetBSD", "PREFIX=/usr/local", "DESTDIR="+s.root)
	kit.Output(t, cmd)
	kit.Equal(t, "the page", kit.Exists(s.root+"/usr/local/man/man8/buildflagsd.8"), true)
}

func TestStagingReadsNoSettingsAndUninstallingLeavesMakeWorking(t *testing.T) {
	s := newSite(t)
	prefix := "PREFIX=" + s.root + "/opt"
	settings := kit.Write(t, s.root+"/opt/etc/buildflagsd.toml", "nonsense")
	s.makeInCheckout(s.bmake, prefix, "install")
	kit.Check(t, os.Remove(settings))

	theirs := kit.Write(t, s.root+"/bsda2/buildflags.mk", "")
	kit.Write(t, s.makeConf, "A=mine\n.include \""+theirs+"\"\n")
	s.program = s.root + "/opt/sbin/buildflagsd"
	kit.Output(t, s.command("setup", "-adopt", "-mk", s.root+"/opt/share/buildflagsd/buildflags.mk"))
	kit.Check(t, os.Remove(theirs))
	kit.Write(t, settings, fmt.Sprintf("cache = %q", s.cache))
	pid := s.startDaemon().Process.Pid
	kit.Contains(t, s.makeInCheckout(s.bmake, prefix, "uninstall"), fmt.Sprint("The daemon still runs. Stop it with: kill ", pid))
	kit.Equal(t, "A", kit.Values(t, s.bmake, s.makeConf, s.dir, "A")["A"], "mine")
}

func TestVimColoursAConfig(t *testing.T) {
	s := newSite(t)
	s.edit("*/www/a & !*/work/* { # note\n\tA+= x ${B} K\n\tC=1 WITH_DEBUG\n}\n.if 1\n")
	var places []string
	want := ""
	for _, c := range []struct {
		line, column int
		group        string
	}{
		{1, 1, "Location"}, {1, 9, "Operator"}, {1, 12, "Location"}, {1, 25, "Comment"}, {2, 2, "Name"}, {2, 9, "Expression"},
		{2, 13, "Line"}, {3, 4, "Word"}, {3, 8, "Knob"}, {4, 1, "Operator"}, {5, 2, "Directive"},
	} {
		places, want = append(places, fmt.Sprintf("synIDattr(synID(%d, %d, 0), 'name')", c.line, c.column)), want+"buildflags"+c.group+"\n"
	}
	kit.Run(s.exec(kit.Tool(t, "VIM_PROGRAM", "vim"), "-es", "-u", "NONE", "-i", "NONE", "--cmd", "set nocompatible runtimepath^="+checkout+"/packaging/vim | syntax on",
		"-c", "call writefile(["+strings.Join(places, ", ")+"], '"+s.root+"/groups')", "-c", "quit", s.source))
	kit.Equal(t, "groups", kit.Read(s.root+"/groups"), want)
}
