package affected_test

import (
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"buildflagsd/cache"
	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/dev/confgen"
	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

func newTree(t *testing.T) (root string) {
	kit.BSDMake(t)
	root = kit.Dir(t)
	for _, origin := range confgen.Origins {
		kit.Write(t, root+"/ports/"+origin+"/Makefile", "")
	}
	kit.Write(t, root+"/ports/www/b/marker", "")
	kit.Write(t, root+"/ports/mk/bsd.pkg.mk", "")
	kit.Mkdir(t, root+"/ports/www/left-behind")
	return root
}

func TestMain(m *testing.M) {
	os.Setenv("__MAKE_CONF", os.DevNull)
	os.Setenv("MAKECONF", os.DevNull)
	m.Run()
}

func query(t kit.Failer, tree, before, after string) affected.Query {
	old, oldErr := buildsettings.Gather([]source.File{{Path: "/conf", Data: before}}, tree)
	present, err := buildsettings.Gather([]source.File{{Path: "/conf", Data: after}}, tree)
	kit.Check(t, errors.Join(oldErr, err))
	return affected.Query{Old: old, New: present, Tree: portmake.Tree{Tree: ports.Tree{Dir: tree}, Loader: cache.Loader(cache.Paths{})}}
}

func find(t kit.Failer, tree, before, after string) (origins string, evaluations int) {
	q := query(t, tree, before, after)
	q.Progress = func(_, total int) { evaluations = total }
	changes, err := affected.Find(q)
	kit.Check(t, err)
	for _, change := range changes {
		origins += " " + change.Origin
	}
	return strings.TrimSpace(origins), evaluations
}

// These make the result depend on the directory in ways that no location shows.
var tricks = []string{
	"A+=${.CURDIR:T}\n", "B:=${.CURDIR:H:T}\n", "C!= ls\n", "\n.if exists(marker)\n!A\n.endif\n", "A+=${K}\n",
	"\n.if ${.CURDIR:M*/a}\nK=a\n.endif\n", "\n.for p in a d\n*/${p} {B+=${p}}\n.endfor\n", "V=DIR\nC=${.CUR${V}:T}\n",
}

func TestSoakAgreesWithBruteForce(t *testing.T) {
	t.Parallel()
	bmake, root := kit.BSDMake(t), newTree(t)
	rapid.Check(t, func(t *rapid.T) {
		draw := func() confgen.Config {
			trick := confgen.Statement{Text: rapid.SampledFrom(append([]string{"", "", "", ""}, tricks...)).Draw(t, "trick")}
			return append(confgen.Draw(t, root), trick)
		}
		old := draw()
		at := rapid.IntRange(0, len(old)-1).Draw(t, "at")
		edited := slices.Replace(slices.Clone(old), at, at+1, rapid.SampledFrom(draw()).Draw(t, "edit"))
		const common = "V=DIR\nK?=k\n"
		before, after := common+old.String()+"K?=k\n", common+edited.String()+"K?=k\n"

		values := func(text, origin string) map[string]string {
			printed, err := source.Translate([]source.File{{Data: text}}, translate.Options{Form: translate.Exact})
			kit.Check(t, err)
			return kit.Values(t, bmake, kit.Write(t, root+"/mk", string(printed)), root+"/ports/"+origin, confgen.Names...)
		}
		var want []string
		for _, origin := range slices.Sorted(slices.Values(confgen.Origins)) {
			if !maps.Equal(values(before, origin), values(after, origin)) {
				want = append(want, origin)
			}
		}
		got, _ := find(t, root+"/ports", before, after)
		kit.Equal(t, before+"\n----\n"+after, got, strings.Join(want, " "))
	})
}

func TestWhatIsListedAndHowOftenMakeIsAsked(t *testing.T) {
	t.Parallel()
	root := newTree(t)
	kit.Link(t, root+"/ports", root+"/link")
	const www = "www/a www/ab www/b"
	for _, c := range []struct {
		before, after, want string
		evaluations         int
	}{
		{"*/www/* {A=1}\n*/x11/* {B}\n", "# note\n*/x11/* {B}\n*/www/* {A=1}\n", "", 0},
		{"K=1\n" + strings.Repeat("*/www/a {A=1}\n*/www/b {A=1}\n", 10), "K=1 K=1\n", "www/a www/b", 2},
		{"A=1 B=2\n", "B=2 A=1 A=1\n", "", 1},
		{"*/www/* {A=1}\n*/www/b {B}\n", "*/www/* {A=2}\n*/www/b {B}\n", www, 2},
		{"", root + "/link/www/* {A=/bin:${HOME}}", www, 1},
		{"N!= echo 1\n*/www/* {A=1}\n", "N!= echo 1\n*/www/* {A=2}\n", www, 3},
		{"T=/\n", "T=/\n${T}*/lang/d {A}\n", "lang/d", 1},
		{"*/www/a {A=${PORTNAME}}", "*/www/a {A=${PKGNAME}}", "www/a", 1},
		{"P=${PORTNAME} V=${PKGNAME} */www/a {A=${P}}", "P=${PORTNAME} V=${PKGNAME} */www/a {A=${V}}", "www/a", 1},
		{"", "*/www/a {.MAKEFLAGS+= X=1}", "www/a", 1},
		{"*/www/a {A=1}", "*/www/a {A=1\n.export A\n}", "www/a", 1},
		{"", "*/www/a {\n.error no\n}", "www/a", 1},
		{"", ".if \"${PKGPATH}\" == \"lang/d\"\nA\n.endif\n", "lang/d", 7},
	} {
		for _, tree := range []string{"/ports", "/link"} {
			got, evaluations := find(t, root+tree, c.before, c.after)
			kit.Equal(t, c.after, got, c.want)
			kit.Equal(t, "evaluations for "+c.after, evaluations, c.evaluations)
		}
	}
}

func TestAppendingDiffersFromSettingWhereTheSystemHasAValue(t *testing.T) {
	root := newTree(t)
	kit.Write(t, root+"/mk/sys.mk", "CFLAGS=-O2\n")
	t.Setenv("MAKESYSPATH", root+"/mk")
	got, _ := find(t, root+"/ports", "*/www/a {CFLAGS=-g OTHER=1}\n*/www/b {OTHER=1}", "*/www/a {CFLAGS+=-g OTHER=1}\n*/www/b {OTHER+=1}")
	kit.Equal(t, "origins", got, "www/a")
}

func TestMakeConfsOwnSettingsCount(t *testing.T) {
	root := newTree(t)
	kit.Write(t, root+"/mk/sys.mk", ".if defined(__MAKE_CONF)\n.include \"${__MAKE_CONF}\"\n.endif\n")
	conf := kit.Write(t, root+"/make.conf", "ALL=1\n.if ${.CURDIR:M*/www/a}\nSOME=1\n.endif\n")
	t.Setenv("MAKESYSPATH", root+"/mk")
	t.Setenv("MAKECONF", conf)
	got, _ := find(t, root+"/ports", "", "*/lang/d {!ALL}\n*/www/* {!SOME}\n*/x11/* {!NONE}")
	kit.Equal(t, "origins", got, "lang/d www/a")
}

func TestAFlavorReachesMake(t *testing.T) {
	q := query(t, newTree(t)+"/ports", "", ".if ${FLAVOR:U} == qt\nA\n.endif\n")
	q.Origins = []string{"www/a@gtk", "www/a@qt"}
	changes, err := affected.Find(q)
	kit.Check(t, err)
	kit.Equal(t, "changes", len(changes), 1)
	kit.Equal(t, "origin", changes[0].Origin, "www/a@qt")
}
