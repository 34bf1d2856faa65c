package e2e

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	kit "buildflagsd/internal/dev/testkit"
)

var program, fakeCompiler, fakePkg, checkout string

const (
	// builtIn names the directory of the built programs, in a test pack or on the throwaway host.
	builtIn = "E2E_BUILT_IN"
	// onThrowawayHost is set for this test's copy there.
	onThrowawayHost = "E2E_THROWAWAY_HOST"
)

// noSettings keeps the program from reading this machine's TOML file, and writing the outputs that it names.
const noSettings = "-X buildflagsd/internal/service/settings.prefix=/nonexistent"

func TestMain(m *testing.M) {
	checkout, _ = filepath.Abs("../../..")
	dir := os.Getenv(builtIn)
	if dir == "" {
		var err error
		if dir, err = os.MkdirTemp("", "bfd"); err != nil {
			panic(err)
		}
		defer os.RemoveAll(dir)
		os.Chmod(dir, 0o755)
		build := exec.Command("go", "build", "-ldflags", noSettings, "-o", dir, "./cmd/buildflagsd", "./internal/dev/fakecc", "./internal/dev/fakepkg")
		build.Dir = checkout
		if out, err := build.CombinedOutput(); err != nil {
			panic(fmt.Sprint(err, string(out)))
		}
	}
	program, fakeCompiler, fakePkg = dir+"/buildflagsd", dir+"/fakecc", dir+"/fakepkg"
	m.Run()
}

const nobody = 65534

// A site is one machine's files: a source, a cache, buildflags.mk and a home.
type site struct {
	*testing.T
	bmake                    string
	root, source, cache, dir string
	program, makeConf        string
	flags                    []string // For every run of the program.
	preamble                 string   // Make text before buildflags.mk.
	env                      map[string]string
	user                     *syscall.Credential
}

// readSources has go test see that the tests depend on the program. It knows only of the files that they open while they run.
var readSources = sync.OnceFunc(func() {
	filepath.WalkDir(checkout, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && slices.Contains([]string{".git", "build", "dist"}, entry.Name()) {
			return filepath.SkipDir
		}
		os.Stat(path)
		return nil
	})
})

func newSite(t *testing.T) *site {
	t.Parallel()
	readSources()
	s := &site{T: t, bmake: kit.BSDMake(t), root: kit.Dir(t), program: program}
	s.source, s.cache, s.dir = s.root+"/etc/buildflags.conf", s.root+"/db/flags.mk", kit.Mkdir(t, s.root+"/ports/www/a")
	s.env = map[string]string{"HOME": kit.Mkdir(t, s.root+"/home"), "TMPDIR": kit.Mkdir(t, s.root+"/tmp")}
	s.makeConf = s.root + "/make.conf"
	s.env["__MAKE_CONF"], s.env["MAKECONF"], s.env["BMAKE"] = s.makeConf, s.makeConf, s.bmake
	s.env["PORTSDIR"] = s.root + "/ports"      // Never this machine's.
	s.env["LOCALBASE"] = s.root + "/usr/local" // Nor its pkg.
	kit.Check(t, os.Chmod(s.env["TMPDIR"], os.ModeSticky|0o777))
	return s
}

// The seam for file times. The first makes any make look old. The second gives
// an old make the times that :mtime would.
const (
	withoutMtime  = ".BFD.mtime=S,^,,\n"
	emulatedMtime = ".BFD.mtime=tW:Q:C,.*,date -r & +%s 2>/dev/null || echo 0,:sh\n"
)

func (s *site) useMtime() {
	if kit.Output(s, kit.Command("/", s.bmake, "-r", "-f", os.DevNull, "-V", "${:U/:mtime=0}")) == "/\n" {
		s.preamble = emulatedMtime
	}
}

// eachMake runs a test as a make with :mtime and as one without.
func eachMake(t *testing.T, test func(s *site)) {
	t.Parallel()
	t.Run("test", func(t *testing.T) { s := newSite(t); s.preamble = withoutMtime; test(s) })
	t.Run("mtime", func(t *testing.T) { s := newSite(t); s.useMtime(); test(s) })
}

func (s *site) exec(argv ...string) *exec.Cmd {
	cmd := kit.Command(s.dir, argv...)
	for name, value := range s.env {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: s.user}
	return cmd
}

// command runs the program on this site's files.
func (s *site) command(args ...string) *exec.Cmd {
	return s.exec(append(append(append([]string{s.program}, args...), "-source", s.source, "-cache", s.cache), s.flags...)...)
}

func (s *site) edit(text string) { kit.Write(s, s.source, text) }

func (s *site) settings(text string) {
	s.flags = []string{"-config", kit.Write(s, s.root+"/buildflagsd.toml", text)}
}

// fails demands exit code 1, and returns all that the program said.
func (s *site) fails(args ...string) string {
	s.Helper()
	result := kit.Run(s.command(args...))
	kit.Equal(s, fmt.Sprint("exit code of ", args, result), result.Code, 1)
	return result.Stdout + result.Stderr
}

func (s *site) once() {
	s.Helper()
	kit.Equal(s, "output of -once", kit.Output(s, s.command("-once")), "")
}

// age makes files old enough for their times to be trusted.
func (s *site) age(by time.Duration, paths ...string) {
	for _, path := range paths {
		kit.Check(s, os.Chtimes(path, time.Time{}, time.Now().Add(-by)))
	}
}

// install writes the makefile that make reads.
func (s *site) install() {
	kit.Write(s, s.root+"/buildflags.mk", kit.Output(s, s.command("mk")))
	kit.Write(s, s.root+"/Makefile", s.preamble+`.include "`+s.root+`/buildflags.mk"
show:
	@echo ${A:U-:Q}
recurse:
	@${MAKE} -r -f `+s.root+`/Makefile ${SUBFLAGS} show
`)
}

// ready is a site with a fresh cache whose times are trusted.
func (s *site) ready(text string) {
	s.edit(text)
	s.age(time.Hour, s.source)
	s.once()
	s.install()
}

func (s *site) make(args ...string) *exec.Cmd {
	return s.exec(append([]string{s.bmake, "-r", "-f", s.root + "/Makefile"}, args...)...)
}

// expect demands the value of A, or "-" for none, and no complaint.
func (s *site) expect(want string, args ...string) {
	s.Helper()
	kit.Equal(s, "A", kit.Fold(kit.Output(s, s.make(append(args, "-V", "${A:U-}")...))), want)
}

// processes runs make, and counts the shells that buildflags.mk started.
func (s *site) processes(args ...string) int {
	s.Helper()
	log := kit.Write(s, s.root+"/commands", "")
	shell := kit.Write(s, s.root+"/logging/sh", "#!/bin/sh\nprintf '%s\\n' \"$*\" >>"+log+"\nexec /bin/sh \"$@\"\n")
	makefile := kit.Read(s.root + "/Makefile")
	kit.Write(s, s.root+"/Makefile", ".SHELL: name=sh path="+shell+"\n"+makefile)
	defer kit.Write(s, s.root+"/Makefile", makefile)
	kit.Check(s, os.Chmod(shell, 0o755))
	kit.Output(s, s.make(args...))
	count := 0
	for line := range strings.Lines(kit.Read(log)) {
		if !strings.Contains(line, "date -r") && !strings.HasSuffix(line, " show\n") && !strings.Contains(line, "c echo ") {
			count++
		}
	}
	return count
}

type process struct {
	*exec.Cmd
	log kit.Log
}

func (s *site) start(cmd *exec.Cmd) *process {
	p := &process{Cmd: cmd}
	cmd.Stderr = &p.log
	kit.Check(s, cmd.Start())
	s.Cleanup(func() { p.end(syscall.SIGKILL) })
	return p
}

func (s *site) startDaemon(args ...string) *process {
	s.Helper()
	os.Remove(s.cache + ".lease")
	p := s.start(s.command(args...))
	kit.Eventually(s, "the lease", func() bool { return kit.Exists(s.cache + ".lease") })
	return p
}

func (p *process) end(signal syscall.Signal) int {
	p.Process.Signal(signal)
	p.Wait()
	return p.ProcessState.ExitCode()
}

func (s *site) awaitCache(text string) {
	s.Helper()
	kit.Eventually(s, text+" in the cache", func() bool { return strings.Contains(kit.Read(s.cache), text) })
}

func (s *site) needRoot() {
	if os.Geteuid() != 0 {
		s.Skip("only root can act as two users")
	}
}

// becomeNobody runs all later commands unprivileged.
func (s *site) becomeNobody() {
	s.needRoot()
	kit.Check(s, os.Chown(s.env["HOME"], nobody, nobody))
	s.user = &syscall.Credential{Uid: nobody, Gid: nobody}
}

func (s *site) entries(dir string) []string {
	paths, err := filepath.Glob(dir + "/*")
	kit.Check(s, err)
	return paths
}
