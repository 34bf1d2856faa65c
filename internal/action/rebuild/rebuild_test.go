package rebuild

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/plan"
	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/internal/host/pkg"
)

// packageOf reads "name on=dependency needs=soname gives=soname v=2.0 part=subpackage tag:value".
func packageOf(text string) pkg.Package {
	fields := strings.Fields(text)
	p := pkg.Package{Install: pkg.Install{Name: fields[0], Version: "1.0"}, Origin: "x/port", Annotations: map[string]string{}}
	for _, field := range fields[1:] {
		switch key, value, _ := strings.Cut(field, "="); key {
		case "on":
			p.Dependencies = append(p.Dependencies, pkg.Dependency{Name: value})
		case "needs":
			p.Needs = append(p.Needs, value)
		case "gives":
			p.Provides = append(p.Provides, value)
		case "v":
			p.Version = value
		case "part":
			p.Subpackage = value
		case "origin":
			p.Origin = value
		case "auto":
			p.Automatic = true
		case "vital":
			p.Vital = true
		default:
			tag, value, _ := strings.Cut(field, ":")
			p.Annotations[tag] = value
		}
	}
	return p
}

func packagesOf(text string) (packages []pkg.Package) {
	for each := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ';' }) {
		packages = append(packages, packageOf(each))
	}
	return packages
}

func buildOf(text string) (b plan.Build) {
	for _, p := range packagesOf(text) {
		b.Packages = append(b.Packages, plan.File{Package: p})
	}
	return b
}

func namesOf(packages []pkg.Package) string { return strings.Join(pkg.Names(packages), " ") }

func TestANewPackageInheritsWhatIsTheUsers(t *testing.T) {
	for _, c := range []struct{ old, build, want string }{
		{"", "a", "true false map[repository:]"},
		{"a vital why:mine cpe:old buildflags:1 repository:official", "b buildflags:2", "false true map[buildflags:2 repository: why:mine]"},
		{"a auto own:old", "a own:new vital", "true false map[own:new repository:]"},
		{"a", "a-gui part=gui", "false false map[repository:]"},
	} {
		heir := inheritance(packagesOf(c.old), buildOf(c.build))[0]
		kit.Equal(t, c.old+" to "+c.build, fmt.Sprint(heir.Automatic, heir.Vital, heir.Annotations), c.want)
	}
}

func TestWhichSubpackagesAreInstalled(t *testing.T) {
	b := buildOf("a; a-gui part=gui on=a-lib; a-lib part=lib; a-doc part=doc")
	for _, c := range []struct{ installed, added, want string }{
		{"", "", "a a-gui a-lib a-doc"},
		{"a", "", "a"},
		{"a", "gui", "a a-gui a-lib"},
		{"a-doc part=doc", "", "a-doc"},
		{"a; a-old part=old", "", "the port no longer makes a-old; remove that with pkg delete"},
	} {
		step := plan.Step{Change: affected.Change{Subpackages: strings.Fields(c.added)}, Replaces: packagesOf(c.installed), Was: c.installed}
		wanted, err := partsWanted(step, b)
		got := namesOf(wanted.Contents())
		if err != nil {
			got = err.Error()
		}
		kit.Equal(t, c.installed+" with "+c.added, got, c.want)
	}
}

func TestWhoUsesAPackage(t *testing.T) {
	installed := packagesOf("libx gives=libx.so.1; direct on=libx; undeclared needs=libx.so.1; bundler gives=libx.so.1;" +
		"other on=bundler needs=libx.so.1; stranger; liby-backup-liby.so.1 needs=libx.so.1")
	kit.Equal(t, "users", namesOf(usersOf(installed[:1], installed)), "direct undeclared")
}

func TestWhichBackupsGo(t *testing.T) {
	const backup = "x-backup-libx.so.1 gives=libx.so.1 " + backupTag + ":yes"
	for text, want := range map[string]string{
		backup:                               "x-backup-libx.so.1",
		"x-backup-libx.so.1 gives=libx.so.1": "",
		backup + "; app needs=libx.so.1":     "",
		backup + "; app on=x needs=libx.so.1; x gives=libx.so.1":                                                   "x-backup-libx.so.1",
		backup + "; app needs=libx.so.1; bundler gives=libx.so.1":                                                  "",
		backup + "; app needs=liby.so.1; y-backup-liby.so.1 gives=liby.so.1 needs=libx.so.1 " + backupTag + ":yes": "",
	} {
		kit.Equal(t, text, strings.Join(unneededBackups(packagesOf(text)), " "), want)
	}
}

func TestWhatIsPutBackAfterAKill(t *testing.T) {
	entry := replacement{Old: packagesOf("old"), New: packagesOf("new v=2.0")}
	for installed, want := range map[string]string{
		"old":                            "old true",
		"new":                            "new true", // Renamed, and not yet upgraded.
		"new v=2.0; old origin=x/others": "new true",
		"":                               " true",
		"old v=3.0":                      " false",
	} {
		present, isAsLeft := entry.presentIn(packagesOf(installed))
		kit.Equal(t, installed, fmt.Sprint(namesOf(present), " ", isAsLeft), want)
	}
}

func TestWhichBuildsAreKept(t *testing.T) {
	for _, c := range []struct{ installed, forUndo, want string }{
		{"a v=1", "", "1 2"},
		{"a v=3", "", "1 2 3"},
		{"a v=9", "", "1 2"},
		{"", "", "1"},
		{"a v=1", "a v=4", "1 2 4"},
	} {
		var builds []keptBuild
		for _, version := range []string{"1", "2", "3", "4"} {
			b := buildOf("a v=" + version)
			builds = append(builds, keptBuild{Build: b, Installs: installsOf(b.Contents())})
		}
		lastRun := []replacement{{Old: packagesOf(c.forUndo), Saved: buildOf(c.forUndo)}}
		var versions []string
		for _, b := range worthKeeping(builds, lastRun, pkg.SetOf(packagesOf(c.installed))) {
			versions = append(versions, b.Packages[0].Version)
		}
		kit.Equal(t, fmt.Sprint(c), strings.Join(versions, " "), c.want)
	}
}

func TestAnOpenGroupComesFirst(t *testing.T) {
	step := func(origin string, after ...string) plan.Step {
		return plan.Step{Change: affected.Change{Origin: origin}, Was: origin, After: after}
	}
	r := run{Session: &Session{Gatherer: new(plan.Gatherer)}, steps: []plan.Step{step("other"), step("tool"), step("follower", "tool")}}
	r.Followers = map[string][]plan.Following{"follower": {{}}}
	kit.Equal(t, "the order", r.takeNext().Origin+" "+r.takeNext().Origin+" "+r.takeNext().Origin, "tool follower other")
}

func TestThereMustBeRoomToSave(t *testing.T) {
	r := &repository{dir: kit.Dir(t)}
	p := packageOf("a")
	kit.Check(t, r.checkRoom([]pkg.Package{p}))
	p.Size = 1 << 60
	kit.Contains(t, fmt.Sprint(r.checkRoom([]pkg.Package{p})), "there is no room to save a in "+r.dir)
}

func TestWhatALibraryChangeMeansForItsUsers(t *testing.T) {
	cc, dir := kit.Tool(t, "CC", "cc"), kit.Dir(t)
	compile := func(path, code string, flags ...string) string {
		kit.Write(t, dir+path, "")
		cmd := exec.Command(cc, append([]string{"-xc", "-fPIC", "-o", dir + path, "-"}, flags...)...)
		cmd.Stdin = strings.NewReader(code)
		kit.Output(t, cmd)
		return dir + path
	}
	library := func(path, code string) string {
		return compile(path, code, "-shared", "-Wl,-soname,"+path[strings.LastIndex(path, "/")+1:])
	}
	const f, g, count = "int f(void) { return 1; }", "int g(void) { return 2; }", "int count = 1;"
	old := readExports([]string{library("/libx.so.1", f+g+count)})
	user := readImports([]string{compile("/user", "extern int count; int f(void); int main(void) { return f() + count; }", "-L"+dir, "-l:libx.so.1")})
	for _, c := range []struct {
		files map[string]string
		want  string
	}{
		{map[string]string{"/libx.so.1": f + count}, ""},
		{map[string]string{"/libx.so.1": g + count}, "it needs the symbol f, which x no longer has"},
		{map[string]string{"/libx.so.1": f + g}, "it needs the symbol count, which x no longer has"},
		{map[string]string{"/libx.so.1": count, "/libxf.so.1": f}, "it needs the symbol f, which x no longer has"},
		{map[string]string{"/libx.so.2": f + count}, "it needs libx.so.1, which x no longer has"},
		{map[string]string{"/elsewhere/libx.so.1": f + count}, "it needs libx.so.1, which x no longer has"},
	} {
		var paths []string
		for path, code := range c.files {
			paths = append(paths, library(path, code))
		}
		kit.Equal(t, fmt.Sprint(c.files), old.lostIn(readExports(paths)).reasonFor(user, "x"), c.want)
	}
}

func TestAnOldNameComesBackBeforeItsDependents(t *testing.T) {
	entry := func(old, now, dependency string) replacement {
		p := pkg.Package{Install: pkg.Install{Name: old}, Dependencies: []pkg.Dependency{{Name: dependency}}}
		saved := plan.Build{Packages: []plan.File{{Package: p}}}
		return replacement{Origin: old, Old: []pkg.Package{p}, Saved: saved, New: []pkg.Package{{Install: pkg.Install{Name: now}}}}
	}
	for want, entries := range map[string][]replacement{
		"app lib":           {entry("lib", "lib", ""), entry("app", "app", "lib")},
		"py39-a app":        {entry("py39-a", "py311-a", ""), entry("app", "app", "py39-a")},
		"py39-a py39-b app": {entry("py39-a", "py311-a", ""), entry("py39-b", "py311-b", "py39-a"), entry("app", "app", "py39-b")},
	} {
		var order []string
		for len(entries) > 0 {
			var first replacement
			first, entries = firstToGoBack(entries)
			order = append(order, first.Origin)
		}
		if got := strings.Join(order, " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
