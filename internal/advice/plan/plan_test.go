package plan

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

type planCase struct {
	name, world, want string
	prepare           func(*world)
}

func checkPlans(t *testing.T, cases []planCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld(c.world)
			if c.prepare != nil {
				c.prepare(w)
			}
			kit.Equal(t, "the plan", summary(w.plan()), c.want)
		})
	}
}

func named(origins ...string) func(*world) { return func(w *world) { w.Origins = origins } }

func TestWhatIsDue(t *testing.T) {
	checkPlans(t, []planCase{
		{name: "nothing is edited", world: "has x/app"},
		{name: "a note of today's settings", world: "has x/app note=S1\nset x/app now=S1"},
		{name: "a newer tree alone", world: "has x/app\nport x/app v=2.0"},
		{"an edit", "has x/app\nhas x/game\nset x/app now=S1", "build x/app", nil},
		{"origins limit the work", "has x/app\nhas x/game\nset x/app now=S1\nset x/game now=S1", "build x/game", named("x/game")},
		{"-f", "has x/app repo\noffer x/app\nkept x/app", "build x/app", func(w *world) { w.Origins, w.Force = []string{"x/app"}, true }},
		{"locked", "has x/app locked\nset x/app now=S1", "pass x/app: app is locked; see pkg unlock", nil},
		{"refused", "has x/app\nport x/app refusal=broken\nset x/app now=S1", "pass x/app: make refuses it: broken", nil},
		{"a downgrade", "has x/app v=2.0\nset x/app now=S1",
			"pass x/app: the tree has 1.0, which is older than the installed 2.0; update the tree, or run rebuild x/app", nil},
		{"a downgrade that is named", "has x/app v=2.0\nset x/app now=S1", "build x/app", named("x/app")},
		{"upgrade takes the custom ones that the tree has newer",
			"has x/app note=S1\nset x/app now=S1\nport x/app v=2.0\nhas x/game\nport x/game v=2.0", "build x/app", func(w *world) { w.Newer = true }},
		{"a library has moved", "has x/app on=libx needs=libx.so.1\nhas x/libx gives=libx.so.2", "build x/app", nil},
		{name: "a library of the base system has a sibling", world: "has x/app on=libc needs=libc.so.7\nhas x/libc gives=libc.so.9"},
		{"a private copy hides no loss",
			"has x/app on=libx needs=libx.so.1\nhas x/bundler gives=libx.so.1\nhas x/libx gives=libx.so.2", "build x/app", nil},
		{"a follower's default build is back", "has x/ext on=php\nhas x/php note=S1\nset x/php now=S1", "build x/ext",
			func(w *world) { w.Follows = map[string][]string{"ext": {"php"}} }},
		{"so is its leader's", "has x/ext on=php\nhas x/php", "", func(w *world) { w.Follows = map[string][]string{"ext": {"php"}} }},
		{"a dependency has given way to another", `
			has x/ext@a on=old
			has x/new
			port x/ext@b RUN=php:x/new
			port x/ext@a RUN=php:x/old`, "build x/ext@b", nil},
		{name: "a dependency is only missing", world: "has x/app on=libx\nhas x/other\nport x/app LIB=libx.so:x/libx RUN=other:x/other"},
	})
}

const appWithTool = `
	has x/app repo
	set x/app now=S1
	port x/app BUILD=tool>=1.0:x/tool BUILD=sh:x/shell
	port x/tool BUILD=compiler:x/compiler RUN=engine:x/engine
	offer x/engine
	offer x/compiler
`

func TestWhereAPackageComesFrom(t *testing.T) {
	const tool = appWithTool + "offer x/tool on=engine"
	const compiled = "fetch x/engine; fetch x/compiler; build x/tool; build x/app"
	checkPlans(t, []planCase{
		{"a tool is fetched", tool, "fetch x/engine; fetch x/tool; build x/app", nil},
		{"-compile", tool, "build x/engine; build x/compiler; build x/tool; build x/app", func(w *world) { w.NoFetch = true }},
		{"no package has come from there", tool, "build x/engine; build x/compiler; build x/tool; build x/app", func(w *world) { w.Repositories = nil }},
		{"flags for all spare it", tool + "\nset x/tool now=S1 wide\nset x/engine now=S1 wide", "fetch x/engine; fetch x/tool; build x/app", nil},
		{"its own line counts", tool + "\nset x/tool now=S1", compiled, nil},
		{"the offer is too old", tool + " v=0.9", compiled, nil},
		{"the offer is older than the tree, and enough", tool + "\nport x/tool v=1.5", "fetch x/engine; fetch x/tool; build x/app", nil},
		{"it would lack a library", tool + " needs=libgone.so.1", compiled, nil},
		{"its library is found by rpath", tool + " on=libx needs=liblibx-private.so.1\nhas x/libx", "fetch x/engine; fetch x/tool; build x/app", nil},
		{"it was built with another version of a custom library",
			tool + " on=libx:0.9\nhas x/libx note=S1\nset x/libx now=S1", compiled, nil},
		{"another version of a default library will do", tool + " on=libx:0.9\nhas x/libx", "fetch x/engine; fetch x/tool; build x/app", nil},
		{"flags for all do not spare a library",
			"has x/app repo\nset x/app now=S1\nport x/app LIB=libx.so:x/libx\noffer x/libx\nset x/libx now=S1 wide", "build x/libx; build x/app", nil},
		{"an installed tool stays", "has x/app\nport x/app BUILD=tool:x/tool\nhas x/tool auto\nset x/tool now=S1 wide", "", nil},
		{"so does one that we brought", "has x/tool auto\nset x/tool now=S1 wide", "", func(w *world) { w.Tools = []string{"x/tool"} }},
		{"an orphan is no tool", "has x/app\nhas x/orphan auto\nset x/orphan now=S1 wide", "build x/orphan", nil},
		{"a kept build", "has x/app repo\nset x/app now=S1\nkept x/app note=S2\nkept x/app note=S1", "reuse x/app", nil},
		{"a kept build of another version", "has x/app\nport x/app v=1.1\nset x/app now=S1\nkept x/app note=S1", "build x/app", nil},
		{"an edit is taken back", "has x/app note=S1\nhas x/game repo\noffer x/app", "fetch x/app", nil},
		{"but with no downgrade", "has x/app note=S1\nhas x/game repo\noffer x/app v=0.9", "build x/app", nil},
	})
}

func TestDependencies(t *testing.T) {
	const app = "has x/app\nset x/app now=S1\n"
	checkPlans(t, []planCase{
		{"the order leads through packages that stay",
			app + "port x/app RUN=mid:x/mid\nhas x/mid on=zlib\nhas x/zlib\nset x/zlib now=S1", "build x/zlib; build x/app", nil},
		{"one is too old", app + "port x/app BUILD=libx>=1.1:x/libx\nhas x/libx\nport x/libx v=1.1", "build x/libx; build x/app", nil},
		{"each has a bound of its own",
			app + "port x/app BUILD=libx>=3.0<3.1:x/libx BUILD=liby>=1.0:x/liby\nhas x/libx v=3.0.5\nhas x/liby", "build x/app", nil},
		{"a repository's older version is within the bound",
			app + "port x/app BUILD=libx>1.0:x/libx\nport x/libx v=1.2\noffer x/libx v=1.1\nhas x/zip repo", "fetch x/libx; build x/app", nil},
		{"or is not", app + "port x/app BUILD=libx>1.1:x/libx\nport x/libx v=1.2\noffer x/libx v=1.1\nhas x/zip repo", "build x/libx; build x/app", nil},
		{"the tree's is too old as well", app + "port x/app BUILD=libx>=1.1:x/libx\nhas x/libx",
			"pass x/app: it needs x/libx, and the tree has only the installed 1.0", nil},
		{"one has another soname", app + "port x/app LIB=libx.so.2:x/libx\nhas x/libx gives=libx.so.1\nport x/libx v=2.0", "build x/libx; build x/app", nil},
		{"one is only unpacked", app + "port x/app BUILD=/nonexistent:x/source:patch\nport x/source BUILD=cc:x/cc", "build x/app", nil},
		{"one is only built", app + "port x/app BUILD=/nonexistent:x/source:build\nport x/source BUILD=cc:x/cc", "build x/cc; build x/app", nil},
		{"one conflicts", app + "port x/app RUN=db2>0:x/db2\nport x/db2 conflicts=db[13]\nhas x/db1",
			"pass x/app: it needs x/db2, and it conflicts with the installed db1; replace that by hand first", nil},
		{"a locked one stays behind", app + "port x/app LIB=libx.so:x/libx\nhas x/libx locked\nset x/libx now=S1",
			"build x/app; pass x/libx: libx is locked; see pkg unlock", nil},
		{"one has failed", app + "port x/app LIB=libx.so:x/libx\nhas x/libx\nset x/libx now=S1\nhas x/game\nset x/game now=S1",
			"build x/game; pass x/app: it depends on x/libx, which failed", func(w *world) { w.Failed["x/libx"] = true }},
	})
}

func TestFollowers(t *testing.T) {
	const renamed = "has x/mod@a\nset x/mod@a to=x/mod@b\nport x/mod@b\nport x/app RUN=mod-b>0:x/mod@b\n"
	const viewer = "has x/libx note=S1\nset x/libx now=S1\nhas x/viewer repo on=libx\noffer x/viewer on=libx\n"
	mustFollow := func(w *world) { w.Followers["x/viewer"] = []Following{{"libx", "a symbol is gone"}} }
	checkPlans(t, []planCase{
		{"a new name", renamed + "has x/app on=mod-a", "build x/mod@b; build x/app", named("x/mod")},
		{"the dependent is named", renamed + "has x/app on=mod-a\nset x/app now=S1", "build x/mod@b; build x/app", named("x/app")},
		{"the dependent has no port", renamed + "has x/app on=mod-a noport",
			"pass x/mod@b: app would have to follow its new name, and has no port", nil},
		{"the dependent is locked", renamed + "has x/app on=mod-a locked",
			"pass x/mod@b: x/app would have to follow its new name, and cannot: app is locked; see pkg unlock", nil},
		{"a new default takes the name of the old", `
			has x/module on=perl::x/perl1
			has x/perl1 name=perl
			set x/perl1 now=S1 renames
			port x/perl2 name=perl
			port x/module RUN=perl>0:x/perl2`, "build x/perl1; build x/perl2; build x/module", nil},
		{"there is no such default", "has x/perl1 name=perl\nset x/perl1 now=S1 renames\nhas x/app\nset x/app now=S1\nport x/app refusal=invalid",
			"pass x/perl1: make refuses x/app under the line that renames it: invalid; pass x/app: make refuses it: invalid", nil},
		{"a default build does not follow", viewer + "kept x/viewer on=libx", "build x/viewer", mustFollow},
		{"one that was built against the leader does", viewer + "kept x/viewer on=libx against=S1", "reuse x/viewer", mustFollow},
	})
}

func TestAFetchedToolCostsNoQuestionAboutItsBuild(t *testing.T) {
	w := newWorld(appWithTool + "offer x/tool on=engine")
	p := w.plan()
	kit.Equal(t, "ports that make was asked about", fmt.Sprint(slices.Sorted(maps.Keys(w.Descriptions))), "[x/app x/tool]")
	kit.Equal(t, "tools", fmt.Sprint(p.Tools), "[x/engine x/tool]")
}

func TestCustoms(t *testing.T) {
	w := newWorld(`
		has x/plain repo
		offer x/plain v=2.0
		has x/fine note=S1
		set x/fine now=S1
		has x/lost repo
		set x/lost now=S1
		has x/taken-back note=S1
		has x/behind note=S1
		set x/behind now=S1
		port x/behind v=1.1
		offer x/behind v=1.1
		has x/held note=S1
		set x/held now=S1
		offer x/held v=1.1`)
	customs, open := Customs(w.Facts)
	for ; open.Count > 0; customs, open = Customs(w.Facts) {
		w.answer(open)
	}
	var got []string
	for _, c := range customs {
		got = append(got, strings.TrimSpace(fmt.Sprint(c.Package, " ", c.State, " ", c.TreeVersion, c.RepositoryVersion)))
	}
	kit.Equal(t, "states", strings.Join(got, "; "),
		"fine current; lost lost; taken-back lost; behind newer-in-tree 1.1; held newer-in-repository 1.1")
}
