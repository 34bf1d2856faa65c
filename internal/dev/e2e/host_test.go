package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	kit "buildflagsd/internal/dev/testkit"
)

// A host is a site with a ports tree: our small one, or the real one on the stand-in for FreeBSD.
type host struct {
	*site
	top, tree string // Top stands for /, and is "" on the stand-in.
	files     int    // Gives each installed file another time.
}

// eachHost runs a test under the small framework, and under the real one if PORTS_TREE names it.
func eachHost(t *testing.T, test func(h *host)) {
	t.Parallel()
	t.Run("small", func(t *testing.T) { test(smallHost(t)) })
	t.Run("live", func(t *testing.T) { onLiveHost(t, test) })
}

func smallHost(t *testing.T) *host {
	h := &host{site: newSite(t)}
	h.top = h.root
	h.unpack(func(string) bool { return true })
	h.putCompiler("/usr/bin/cc", "11.1.0")
	h.putCompiler("/usr/bin/c++", "11.1.0")
	h.env["MAKESYSPATH"], h.env["PATH"] = h.top+"/usr/share/mk", h.top+"/usr/bin:"+os.Getenv("PATH")
	return h.prepared()
}

// unpack installs files of the small host.
func (h *host) unpack(wanted func(name string) bool) {
	archive, err := txtar.ParseFile("testdata/host.txtar")
	kit.Check(h, err)
	for _, file := range archive.Files {
		if wanted(file.Name) {
			h.put("/"+file.Name, strings.ReplaceAll(string(file.Data), "@/", h.top+"/"))
		}
	}
}

// onLiveHost runs this one test again, on a stand-in host of its own.
func onLiveHost(t *testing.T, test func(h *host)) {
	if os.Getenv("PORTS_TREE") == "" {
		t.Skip("PORTS_TREE names no real tree")
	}
	if os.Getenv(onThrowawayHost) != "" {
		h := &host{site: newSite(t)}
		delete(h.env, "LOCALBASE")
		if runtime.GOOS == "freebsd" { // The tests must be able to change the kernel's release, and know the world's and pkg's.
			h.unpack(regexp.MustCompile(`/(uname|kernel-release|param\.h|pkg-static)$`).MatchString)
		}
		os.Remove("/usr/bin/clang")
		h.env["PATH"] = "/usr/sbin:/usr/bin:/sbin:/bin:/usr/local/bin"
		test(h.prepared())
		return
	}
	rerunOnThrowawayHost(t, "PKG=")
}

func rerunOnThrowawayHost(t *testing.T, environment ...string) {
	t.Parallel()
	only := "^" + strings.ReplaceAll(regexp.QuoteMeta(t.Name()), "/", "$/^") + "$"
	cmd := exec.Command("sh", checkout+"/scripts/ports-host.sh", os.Getenv("PORTS_TREE"), os.Args[0], "-test.v", "-test.run", only)
	cmd.Env = append(os.Environ(), builtIn+"="+filepath.Dir(program), onThrowawayHost+"=yes")
	cmd.Env = append(cmd.Env, environment...)
	result := kit.Run(cmd)
	if result.Code != 0 || !strings.Contains(result.Stdout, "--- PASS: "+t.Name()+" ") {
		t.Fatal(result.Stdout, result.Stderr)
	}
}

func (h *host) prepared() *host {
	h.tree, h.makeConf = h.top+"/usr/ports", h.top+"/etc/make.conf"
	h.env["__MAKE_CONF"] = h.makeConf
	for name, uses := range map[string]string{"plain": "GNU_CONFIGURE=yes", "compiled": "USES=compiler:features"} {
		h.put("/usr/ports/misc/"+name+"/Makefile", "PORTNAME="+name+"\nPORTVERSION=1\nCATEGORIES=misc\n"+uses+"\n.include <bsd.port.mk>\n")
	}
	delete(h.env, "PORTSDIR")
	h.configure("")
	h.edit("")
	kit.Write(h, h.root+"/buildflags.mk", kit.Output(h, h.command("mk")))
	h.putMakeConf("", "")
	return h
}

func (h *host) configure(more string) {
	h.settings(fmt.Sprintf("ports_tree = %q\nrun_dir = %q\n%s\n", h.tree, h.top+"/var/run/buildflagsd", more))
}

func (h *host) putMakeConf(before, after string) {
	h.put("/etc/make.conf", before+h.preamble+".sinclude \""+h.root+"/buildflags.mk\"\n"+after)
}

// thrownAway matches where the stand-in host keeps a test's writes to itself.
var thrownAway = regexp.MustCompile(`^/(usr|etc|var|run)/`)

// put installs a file as a package does: by a rename, and with a time older than that of the file before it.
func (h *host) put(path, text string) string {
	if h.top == "" && !thrownAway.MatchString(path) {
		h.Fatalf("%s would stay on the machine that runs the tests", path)
	}
	h.files++
	staged := kit.Write(h, h.top+path+".new", text)
	kit.Check(h, os.Chmod(staged, 0o755))
	kit.Check(h, os.Chtimes(staged, time.Time{}, time.Unix(1.7e9-int64(h.files), 0)))
	kit.Check(h, os.Rename(staged, h.top+path))
	return h.top + path
}

func (h *host) putCompiler(path, version string) string {
	return h.putBinary(path, `case $1 in --version) echo "cc `+version+`" ;; -*#) echo '"-lc++"' ;; -std=c++2b) echo "error: '$1'"; exit 1 ;; esac`)
}

func (h *host) putBinary(path, script string) string {
	return h.put(path, kit.Read(fakeCompiler)+"\n#!fakecc\n"+script)
}

func (h *host) portMake(origin string, args ...string) *exec.Cmd {
	return h.exec(append([]string{h.bmake, "-C", filepath.Join(h.tree, origin)}, args...)...)
}

func (h *host) value(origin, expression string, args ...string) string {
	h.Helper()
	return kit.Fold(kit.Output(h, h.portMake(origin, append(args, "-V", expression)...)))
}
