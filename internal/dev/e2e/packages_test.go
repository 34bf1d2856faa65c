package e2e

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	kit "buildflagsd/internal/dev/testkit"
)

// A system is a host on which the demo ports are installed, and buildflagsd is set up.
type system struct {
	*host
	prefix string
}

var demoPorts = []string{"misc/demo", "misc/demo-data", "misc/demo-fragile", "misc/demo-tool", "misc/demo-ui@x11"}

// eachSystem runs a test with the stand-in for pkg, and as liveSystem does.
func eachSystem(t *testing.T, test func(s *system)) {
	t.Parallel()
	kit.Tool(t, "CC", "cc")
	t.Run("small", func(t *testing.T) { test(smallSystem(t)) })
	onLiveSystem(t, test)
}

// liveSystem runs a test with the real framework and pkg, if those are named.
func liveSystem(t *testing.T, test func(s *system)) {
	t.Parallel()
	onLiveSystem(t, test)
}

func onLiveSystem(t *testing.T, test func(s *system)) {
	t.Run("live", func(t *testing.T) {
		switch {
		case os.Getenv(onThrowawayHost) != "":
			h := &host{site: newSite(t)}
			delete(h.env, "LOCALBASE")
			h.env["PATH"] = "/usr/sbin:/usr/bin:/sbin:/bin:/usr/local/bin:/usr/local/sbin"
			test(newSystem(h.prepared()))
		case os.Getenv("PORTS_TREE") == "" || os.Getenv("PKG") == "" && runtime.GOOS != "freebsd":
			t.Skip("PORTS_TREE and PKG do not name a real tree and a real pkg")
		default:
			rerunOnThrowawayHost(t)
		}
	})
}

func smallSystem(t *testing.T) *system {
	h := smallHost(t)
	kit.Link(t, kit.Tool(t, "CC", "cc"), h.top+"/usr/bin/cc")
	kit.Link(t, fakePkg, h.top+"/usr/local/sbin/pkg-static")
	h.env["PKG_DBDIR"], h.env["INSTALL_AS_USER"] = kit.Mkdir(t, h.top+"/var/db/pkg"), "yes"
	return newSystem(h)
}

func newSystem(h *host) *system {
	s := &system{host: h, prefix: h.top + "/usr/local"}
	archive, err := txtar.ParseFile("testdata/demo.txtar")
	kit.Check(h, err)
	for _, file := range archive.Files {
		h.put("/usr/ports/"+file.Name, string(file.Data))
	}
	h.env["HOLD"] = h.root + "/hold"
	h.once()
	s.installAll()
	kit.Contains(h, kit.Run(h.command("setup", "-mk", h.root+"/buildflags.mk")).Stdout, "record the present settings")
	return s
}

func (s *system) installAll() {
	for _, origin := range demoPorts {
		s.makeIn(origin, "install", "clean")
	}
}

// makeIn runs each target by itself, as a user does by hand.
func (s *system) makeIn(origin string, targets ...string) {
	s.Helper()
	port, flavor, _ := strings.Cut(origin, "@")
	for _, target := range targets {
		cmd := s.portMake(port, target)
		cmd.Env = append(cmd.Env, "BATCH=yes", "FLAVOR="+flavor)
		result := kit.Run(cmd)
		kit.Equal(s, fmt.Sprint(target, " in ", origin, result), result.Code, 0)
	}
}

func (s *system) buildByHand(origin string) {
	s.makeIn(origin, "package", "deinstall", "install", "clean")
}

func (s *system) pkg(args ...string) string {
	s.Helper()
	result := kit.Run(s.exec(append([]string{s.prefix + "/sbin/pkg-static"}, args...)...))
	kit.Equal(s, fmt.Sprint("pkg ", args, result), result.Code, 0)
	return kit.Fold(result.Stdout)
}

// says runs an installed program.
func (s *system) says(name string) string {
	s.Helper()
	return kit.Fold(kit.Output(s, s.exec(s.prefix+"/bin/"+name)))
}

var builtLine = regexp.MustCompile(`(?m)^(?:Built|Reused|Fetched): (.*)$`)

// rebuild demands an exit code, and that just these ports are replaced or compiled, in this order. It returns all that was said.
func (s *system) rebuild(code int, built string, args ...string) string {
	s.Helper()
	result := kit.Run(s.command(append([]string{"rebuild", "-y"}, args...)...))
	var got []string
	for _, match := range builtLine.FindAllStringSubmatch(result.Stdout, -1) {
		got = append(got, match[1])
	}
	said := result.Stdout + result.Stderr
	kit.Equal(s, "the ports replaced in\n"+said, strings.Join(got, " "), built)
	kit.Equal(s, "the exit code of\n"+said, result.Code, code)
	return said
}

// rebuildsOnce is rebuild with success, after which there is nothing left to do.
func (s *system) rebuildsOnce(built string) string {
	s.Helper()
	said := s.rebuild(0, built)
	s.rebuild(0, "")
	return said
}

var whence = regexp.MustCompile(`^\S+ (buildflags|repository|repo_type) |^\S* *$`)

// state returns each file below the prefix with its content, and what pkg knows of each package.
func (s *system) state() string {
	var lines []string
	for _, dir := range []string{"/bin", "/lib", "/share"} {
		filepath.WalkDir(s.prefix+dir, func(path string, entry fs.DirEntry, err error) error {
			isOurs := strings.Contains(path[len(s.prefix):], "demo") || strings.Contains(path, "/dl") || strings.Contains(path, "/fragile")
			if err == nil && isOurs && !entry.IsDir() {
				lines = append(lines, fmt.Sprintf("%s %.8x", path, sha256.Sum256([]byte(kit.Read(path)))))
			}
			return nil
		})
	}
	for _, format := range []string{"%n %v %o %a", "%n %Ok %Ov", "%n %dn", "%n %B", "%n %b", "%n %Fp", "%n %At %Av"} {
		result := kit.Run(s.exec(s.prefix+"/sbin/pkg-static", "query", "-a", format))
		lines = append(lines, strings.Split(result.Stdout, "\n")...)
	}
	// Packages that are alike may have come from other settings and places.
	lines = slices.DeleteFunc(lines, whence.MatchString)
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}

// publish makes a repository of the installed packages, and installs them from there.
func (s *system) publish() {
	const dir = "/var/repository"
	for name := range strings.FieldsSeq(s.pkg("query", "-a", "%n")) {
		s.pkg("annotate", "-qy", "-D", name, "buildflags") // An official one has no note.
	}
	s.pkg("create", "-qa", "-o", dir)
	s.pkg("repo", dir)
	s.put("/usr/local/etc/pkg/repos/default.conf", `FreeBSD: {enabled: no}, default: {url: "file://`+dir+`"}`)
	s.pkg("upgrade", "-fy")
}
