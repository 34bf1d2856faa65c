package translate_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"buildflagsd/internal/dev/confgen"
	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/translate"
)

var update = flag.Bool("update", false, "rewrite the golden files")

var otherDialects = []translate.Dialect{translate.GNU, translate.Dmake}

func TestDialectsMatchTheirGoldenFiles(t *testing.T) {
	for _, dialect := range otherDialects {
		got := printed(t, kit.Read("testdata/dialects.conf"), translate.Options{Dialect: dialect})
		golden := fmt.Sprintf("testdata/dialects.%s.golden", dialect)
		if *update {
			kit.Write(t, golden, got)
		}
		kit.Equal(t, golden, cmp.Diff(kit.Read(golden), got), "")
	}
}

// A peer is GNU make or dmake, with a scratch directory.
type peer struct {
	dialect       translate.Dialect
	program, root string
	bmake         string
}

func eachPeer(t *testing.T, test func(*testing.T, peer)) {
	for _, dialect := range otherDialects {
		t.Run(dialect.String(), func(t *testing.T) {
			t.Parallel()
			p := peer{dialect: dialect, program: os.Getenv("DMAKE"), root: kit.Dir(t), bmake: kit.BSDMake(t)}
			if dialect == translate.GNU {
				p.program = kit.GNUMake(t)
			} else if p.program == "" {
				t.Skip("DMAKE names no dmake")
			}
			test(t, p)
		})
	}
}

// values treats undefined as empty for dmake, which cannot tell them apart.
func (p peer) values(t kit.Failer, src, dir string, names ...string) map[string]string {
	t.Helper()
	text := printed(t, src, translate.Options{Dialect: p.dialect, Resolve: translate.ResolveIn("/")})
	for _, name := range names {
		if p.dialect == translate.GNU {
			text += fmt.Sprintf("$(info $(if $(filter undefined,$(origin %s)),%s,$(%[1]s)))\n", name, kit.Unset)
		}
	}
	text += "all:\n\t@true\n"
	for _, name := range names {
		if p.dialect == translate.Dmake {
			text += fmt.Sprintf("\t@cat $(mktmp $(%s))\n", name)
		}
	}
	return kit.ByLine(names, kit.Output(t, kit.Command(dir, p.program, "-r", "-f", kit.Write(t, p.root+"/peer.mk", text))))
}

func (p peer) agreesWithBSDMake(t kit.Failer, src string, dirs []string, names ...string) {
	t.Helper()
	makefile := kit.Write(t, p.root+"/bsd.mk", printed(t, src, translate.Options{Form: translate.Exact, Resolve: translate.ResolveIn("/")}))
	for _, dir := range dirs {
		want := kit.Values(t, p.bmake, makefile, kit.Mkdir(t, dir), names...)
		for name, value := range want {
			if value == kit.Unset && p.dialect == translate.Dmake {
				want[name] = ""
			}
		}
		if diff := cmp.Diff(want, p.values(t, src, dir, names...)); diff != "" {
			t.Fatalf("in %s:\n%s\n%s\n%s", dir, diff, src, kit.Read(p.root+"/peer.mk"))
		}
	}
}

func TestSoakGeneratedConfigsGiveEqualValues(t *testing.T) {
	eachPeer(t, func(t *testing.T, p peer) {
		dirs := portDirs(t, p.root)
		// References go one way, so that no variable is recursive.
		references := []string{"", "D=${A}\n", "D+=${B}\n", "D:=${C}\n", "D?=${K}\n", "E:=${E} e\n", "E+=f\n"}
		rapid.Check(t, func(t *rapid.T) {
			src := "K=k\n"
			for _, statement := range confgen.Draw(t, p.root) {
				src += statement.Text + rapid.SampledFrom(references).Draw(t, "reference")
			}
			p.agreesWithBSDMake(t, src, dirs, append([]string{"D", "E"}, confgen.Names...)...)
		})
	})
}

func TestDialectsAgreeOnCorners(t *testing.T) {
	eachPeer(t, func(t *testing.T, p peer) {
		kit.Link(t, kit.Mkdir(t, p.root+"/vault"), p.root+"/link")
		kit.Write(t, p.root+"/my include.mk", "D=included\n")
		var dirs []string
		for _, dir := range []string{"a", "vault/a", "my dir/a b", "it's;`touch x`/a,b(c", "50%/x#y", "b{c}/a-1"} {
			dirs = append(dirs, p.root+"/"+dir)
		}
		for _, src := range []string{
			"@/link/* {A}\n@/my dir/* {B}\n*/a b {C}\n*y d* {D}\n",
			"*/a,b(c {A}\n*/50%/* {B}\n*x\\#y {C}\n@/b\\{c\\}/* {D}\n",
			"*/it's*/a?b(* {A}\n*/[^a]*/a[-x]1 {B}\n@/*/x\\#? {C}\n* {D}\n",
			"T=@/my*\n${T}/a?b {A}\nT= it's;`touch x`\n*/${T}/* {B}\n",
			"A=\"{a,b} #c $$d\" B= x\\\\\\#y, (z\nC!= echo '(a' | tr a b\nD:= ${B} ${.CURDIR:.x=.y}\n",
			"A= a, (b\n.if ${A} == \"a, (b\" && \"${B}\" != \" \"\nB\n.endif\n.ifndef C && X\nC\n.endif\n.if !empty(A) && 1\nD\n.endif\n",
			"A=${PATH}\nP=*/v[^b]*\n${P} {B}\n.export C\nC?=1\nD!= command -v sh\n",
			"A:=${B}\nB=late\nN=C\n${N}=named\nD:=x\nD+=${E}\nE=${${N}}\n",
			".include \"@/my include.mk\"\n.sinclude \"@/missing.mk\"\n# A=comment \\\nB=1\n.export B\n",
		} {
			p.agreesWithBSDMake(t, strings.ReplaceAll(src, "@", p.root), dirs, "A", "B", "C", "D")
		}
		kit.Equal(t, "a path was run", kit.Exists(dirs[3]+"/x"), false)
	})
}

func TestOnlyOtherPatternsStartAShellAndThenOne(t *testing.T) {
	eachPeer(t, func(t *testing.T, p peer) {
		log := p.root + "/shells"
		shell := kit.Write(t, p.root+"/sh", "#!/bin/sh\ncase $2 in *case*) echo >>"+log+";; esac\nexec /bin/sh \"$@\"\n")
		kit.Check(t, os.Chmod(shell, 0o755))
		for src, want := range map[string]int{
			"/a {A}\n/a/* {A}\n*/a {A}\n*/a/* {A}\n/no/* {*/a?b {A}}\n": 0,
			"*/a?b {A}\n/*/a {A}\n*[0-9] {A}\n":                         1,
		} {
			kit.Write(t, log, "")
			p.values(t, "SHELL="+shell+"\n"+src, p.root, "A")
			kit.Equal(t, src, len(kit.Read(log)), want)
		}
	})
}

func TestAppendsDoNotPileUpInRecursiveGNUMakes(t *testing.T) {
	gmake, root := kit.GNUMake(t), kit.Dir(t)
	settings := kit.Write(t, root+"/settings.mk", printed(t, "A+= -g ${LATE}\n*/sub {A+=sub}\n", translate.Options{Dialect: translate.GNU}))
	kit.Write(t, root+"/sub/deep/Makefile", "LATE=l\nall:\n\t@echo $(A)\n")
	kit.Write(t, root+"/sub/Makefile", "LATE=l\nall:\n\t@echo $(A),\n\t@$(MAKE) -s -C deep\n")
	for _, c := range []struct{ first, env, want string }{
		{"", "X=", "-g l, -g l sub, -g l"},
		{"", "A=-ggdb", "-ggdb -g l, -ggdb -g l sub, -ggdb -g l"},
		{"", "A=-g l -O0", "-g l -O0 -g l, -g l -O0 -g l sub, -g l -O0 -g l"},
		{"export A += own", "X=", "-g l own, own -g l sub, own -g l"},
		{"export\n-include " + settings, "X=", "-g l, -g l sub, -g l"},
	} {
		kit.Write(t, root+"/Makefile", c.first+"\nLATE=l\nall:\n\t@echo $(A),\n\t@$(MAKE) -s -C sub\n")
		cmd := kit.Command(root, gmake)
		cmd.Env = append(cmd.Env, "MAKEFILES="+settings, c.env)
		kit.Equal(t, c.first+c.env, kit.Fold(kit.Output(t, cmd)), c.want)
	}
}

func TestWhatOnlyBSDMakeHasIsAnError(t *testing.T) {
	for _, dialect := range otherDialects {
		for _, src := range []string{
			".for a in b\n.endfor", "A=${B:tu}", "*/${A:H} {K}", "A=${.MAKE.LEVEL}", ".MAKEFLAGS: -s", ".include <bsd.own.mk>",
			".if exists(/a)\n.endif", ".if ${A} > 1\n.endif", ".if ${.CURDIR:M*/a}\n.endif", ".ifmake all\n.endif", ".if ${A}\n.endif",
			"A=$(shell date)", "A=${MACHINE_ARCH}", "A=${B} C:=${A} B=1",
		} {
			nodes, err := translate.Parse("t", "K\n"+src)
			kit.Check(t, err)
			text, err := translate.Print(nodes, translate.Options{Dialect: dialect})
			kit.Contains(t, src+" gives "+fmt.Sprint(err), "t:2:", "in the "+dialect.String()+" dialect")
			kit.Equal(t, "output", string(text), "")
		}
	}
}
