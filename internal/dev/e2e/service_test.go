package e2e

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

// listen collects the datagrams sent to a new socket.
func (s *site) listen(name string) (string, *kit.Log) {
	path, log := s.root+"/"+name, new(kit.Log)
	conn, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: path})
	kit.Check(s, err)
	kit.Check(s, os.Chmod(path, 0o666))
	s.Cleanup(func() { conn.Close() })
	go io.Copy(log, conn)
	return path, log
}

// killLater ends whichever detached daemon the pid file names when the test does.
func (s *site) killLater(pidFile string) {
	s.Cleanup(func() {
		if pid, err := strconv.Atoi(strings.TrimSpace(kit.Read(pidFile))); err == nil {
			syscall.Kill(pid, syscall.SIGKILL)
		}
	})
}

func TestDetach(t *testing.T) {
	s := newSite(t)
	socket, syslog := s.listen("log")
	s.settings(fmt.Sprintf("syslog_socket = %q", socket))
	s.edit("A=1\n")
	s.killLater(s.root + "/pid")

	failed := kit.Run(s.command("-detach", "-pidfile", s.root+"/missing/pid"))
	kit.Equal(t, "exit code", failed.Code, 1)
	kit.Contains(t, failed.Stderr, "missing/pid")

	kit.Output(t, s.command("-detach", "-pidfile", s.root+"/pid"))
	kit.Contains(t, kit.Read(s.cache), "A=1")
	pid := strings.TrimSpace(kit.Read(s.root + "/pid"))
	for _, pidFile := range []string{"/pid", "/pid2"} {
		second := kit.Run(s.command("-detach", "-pidfile", s.root+pidFile))
		kit.Equal(t, "exit code", second.Code, 1)
		kit.Contains(t, second.Stderr, "already running, with pid "+pid)
	}
	s.edit("}\n")
	syslog.Await(t, "buildflags.conf:1:1")
	kit.Contains(t, syslog.String(), "<30>", "buildflagsd["+pid+"]: msg=published", "<27>")
}

func TestRCScript(t *testing.T) {
	for _, user := range []string{"", "nobody"} {
		t.Run("user="+user, func(t *testing.T) {
			s := newSite(t)
			if user != "" {
				if s.needRoot(); runtime.GOOS != "linux" {
					t.Skip("the stand-in for rc.subr uses Linux's su")
				}
			}
			socket, syslog := s.listen("log")
			settings := kit.Write(t, s.root+"/my settings.toml", fmt.Sprintf("syslog_socket = %q", socket))
			pidFile := s.root + "/run/buildflagsd/pid"
			s.killLater(pidFile)
			s.env["RC_CONF"] = kit.Write(t, s.root+"/rc.conf", fmt.Sprintf(
				"buildflagsd_enable=YES buildflagsd_user=%q buildflagsd_config=%q buildflagsd_pidfile=%q buildflagsd_dbdir=%q\n"+
					"buildflagsd_flags='-source %s -cache %s'\n", user, settings, pidFile, filepath.Dir(s.cache), s.source, s.cache))
			script := kit.Write(t, s.root+"/rc", strings.NewReplacer(
				"/etc/rc.subr", checkout+"/internal/dev/e2e/testdata/rc.subr", "/usr/local/sbin/buildflagsd", program,
			).Replace(kit.Read(checkout+"/rc.d/buildflagsd")))
			service := func(verb string, code int) {
				t.Helper()
				result := kit.Run(s.exec("sh", script, verb))
				kit.Equal(t, verb+": "+result.Stderr, result.Code, code)
			}

			s.ready("A=1\n")
			s.edit("}\n")
			service("status", 1)
			service("configtest", 1)
			service("start", 0)
			service("status", 0)
			s.edit("A=2\n")
			s.awaitCache("A=2")
			service("configtest", 0)
			service("reload", 0)
			syslog.Await(t, "reloaded")
			first := kit.Read(pidFile)
			service("restart", 0)
			kit.Equal(t, "same process", kit.Read(pidFile) == first, false)
			kit.Write(t, settings, "nonsense = 1")
			service("restart", 1)
			service("status", 0)
			service("stop", 0)
			service("status", 1)
		})
	}
}

func TestNotify(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has systemd")
	}
	s := newSite(t)
	socket, heard := s.listen("notify")
	s.env["NOTIFY_SOCKET"], s.env["WATCHDOG_USEC"] = socket, "20000"
	s.settings("poll = '1h'\nlease = '3h'")
	s.edit("A=1\n")
	daemon := s.start(s.command())
	heard.Await(t, "STATUS=freshREADY=1")
	kit.Contains(t, kit.Read(s.cache), "A=1")
	kit.Eventually(t, "signs of life", func() bool { return strings.Count(heard.String(), "WATCHDOG=1") > 20 })
	s.edit("}\n")
	heard.Await(t, "STATUS="+s.source+":1:1: error")
	kit.Check(t, daemon.Process.Signal(syscall.SIGHUP))
	kit.Eventually(t, "the end of the reload", func() bool {
		_, after, _ := strings.Cut(heard.String(), "RELOADING=1\nMONOTONIC_USEC=")
		return strings.Contains(after, "READY=1")
	})
	daemon.end(syscall.SIGTERM)
	heard.Await(t, "STOPPING=1")
}

func TestReloadingTheSettings(t *testing.T) {
	s := newSite(t)
	s.edit("A=1\n")
	save := func(cache, more string) {
		s.settings(fmt.Sprintf("source = %q\ncache = %q\n%s", s.source, cache, more))
	}
	save(s.cache, "")
	daemon := s.start(s.exec(append([]string{program}, s.flags...)...))
	s.awaitCache("A=1")

	old := s.cache
	save(s.root+"/moved/flags.mk", "pol = '1s'")
	kit.Check(t, daemon.Process.Signal(syscall.SIGHUP))
	daemon.log.Await(t, "pol: unknown key")
	s.edit("A=2\n")
	s.awaitCache("A=2")

	s.cache = s.root + "/moved/flags.mk"
	save(s.cache, "log_level = 'debug'")
	kit.Check(t, daemon.Process.Signal(syscall.SIGHUP))
	s.awaitCache("A=2")
	kit.Equal(t, "the old lease", kit.Exists(old+".lease"), false)
	s.edit("A=3\n")
	daemon.log.Await(t, "level=DEBUG")
}

func TestTheCronLine(t *testing.T) {
	s := newSite(t)
	s.edit("A=1\n")
	_, line, _ := strings.Cut(kit.Read(checkout+"/rc.d/buildflagsd.cron"), "\troot\t")
	line = strings.Replace(strings.TrimSpace(line), "/usr/local/sbin/buildflagsd", program, 1)
	kit.Equal(t, "output", kit.Output(t, s.exec("sh", "-c", line+" -source "+s.source+" -cache "+s.cache)), "")
	kit.Contains(t, kit.Read(s.cache), "A=1")
}
