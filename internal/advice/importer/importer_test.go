package importer_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"buildflagsd/internal/advice/importer"
	"buildflagsd/internal/dev/confgen"
	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

var (
	conditions = []string{
		"${.CURDIR:M*/www/*}", "$(.CURDIR:M*/a)", "!empty(.CURDIR:M*/x11/*)", "empty(.CURDIR:M*/c[0-9])", `${.CURDIR:N*/www/b}==""`,
		`${.CURDIR:M*/a} != ""`, `"${.CURDIR:M*/ports/*:N*/lang/*}"`, `${PKGPATH} == "www/a"`, `"lang/d" != ${PKGPATH}`,
		"${.CURDIR:M*/www/}", "defined(A)",
	}
	values = []string{
		"", "yes", "x", "-O2 -pipe", `"a b"`, `"a" "b"`, `-DX=\"a\"`, `5" disk`, `"`, "{a,b}", "a} {", "'{print $$1}'", `"{"}`,
		`a\#b`, `"a#b"`, "x # note", "x # note \\\n K=more", "a \\\n\tb", "${K:S/y/}/} $(K)", "a\u00a0b", `a\ `, "*/a & b", `"a\"b"`,
	}
)

func drawCondition(t *rapid.T, depth int) string {
	form := rapid.SampledFrom([]string{"", "", "!(%s)%.0s", "%s && %s", "(%s || %s)"}).Draw(t, "form")
	if form == "" || depth > 1 {
		return rapid.SampledFrom(conditions).Draw(t, "condition")
	}
	return fmt.Sprintf(form, drawCondition(t, depth+1), drawCondition(t, depth+1))
}

func drawMakefile(t *rapid.T, depth int) string {
	var text string
	for range rapid.IntRange(1, 3).Draw(t, "lines") {
		switch kind := rapid.IntRange(0, 4).Draw(t, "kind"); {
		case kind < 3 || depth > 1:
			text += rapid.SampledFrom([]string{"A", "B", "C"}).Draw(t, "name") +
				rapid.SampledFrom([]string{"=", "+=", " = ", "?=\t"}).Draw(t, "operator") + rapid.SampledFrom(values).Draw(t, "value") + "\n"
		case kind == 3:
			text += ".if " + drawCondition(t, 0) + " # why\n" + drawMakefile(t, depth+1) + ".endif\n"
		default:
			text += ".if " + drawCondition(t, 0) + "\n" + drawMakefile(t, depth+1) + ".  elif " + drawCondition(t, 0) + "\n" +
				drawMakefile(t, depth+1) +
				rapid.SampledFrom([]string{"", ".elif " + drawCondition(t, 1) + "\nB+=third\n"}).Draw(t, "third") +
				rapid.SampledFrom([]string{"", ".else\n.undef A\n"}).Draw(t, "else") + ".endif\n"
		}
	}
	return text
}

func translated(t kit.Failer, conf []byte) string {
	text, err := source.Translate([]source.File{{Data: string(conf)}}, translate.Options{Form: translate.Fast})
	kit.Check(t, err)
	return string(text)
}

func TestSoakEveryValueSurvives(t *testing.T) {
	bmake, root := kit.BSDMake(t), kit.Dir(t)
	const pkgsrc = "K=yes\nPKGPATH=${.CURDIR:H:T}/${.CURDIR:T}\n"
	rapid.Check(t, func(t *rapid.T) {
		original := drawMakefile(t, 0)
		conf, err := importer.FromMake("make.conf", original)
		kit.Check(t, err)
		before, after := kit.Write(t, root+"/before", pkgsrc+original), kit.Write(t, root+"/after", pkgsrc+translated(t, conf))
		for _, origin := range confgen.Origins {
			dir := kit.Mkdir(t, root+"/ports/"+origin)
			diff := cmp.Diff(kit.Values(t, bmake, before, dir, confgen.Names...), kit.Values(t, bmake, after, dir, confgen.Names...))
			kit.Equal(t, original+"\n----\n"+string(conf), diff, "")
		}
	})
}

func TestUsualConditionsBecomeLocations(t *testing.T) {
	for _, condition := range conditions[:len(conditions)-2] {
		conf, err := importer.FromMake("make.conf", ".if "+condition+"\n.endif\n")
		kit.Check(t, err)
		kit.Equal(t, string(conf), strings.HasSuffix(string(conf), " {\n}\n"), true)
	}
}

func TestPortconf(t *testing.T) {
	bmake, root := kit.BSDMake(t), kit.Dir(t)
	conf, err := importer.FromPortconf("ports.conf",
		"# mine\n*: A=all | K\nwww/a* c[!2]: A+=two words | B=\"x\" {y} #z | !K\n\nno colon\n", root+"/my ports")
	kit.Contains(t, fmt.Sprint(err), "ports.conf:5:1: error")
	kit.Contains(t, string(conf), "# mine", "# not imported: no colon")
	makefile := kit.Write(t, root+"/mk", translated(t, conf))
	for dir, want := range map[string]string{
		"my ports/www/ab":  `all two words, "x" {y} #z, <unset>`,
		"my ports/x11/xc1": `all two words, "x" {y} #z, <unset>`,
		"my ports/lang/c2": "all, <unset>, ",
		"src/www/a":        "<unset>, <unset>, <unset>",
	} {
		got := kit.Values(t, bmake, makefile, kit.Mkdir(t, root+"/"+dir), "A", "B", "K")
		kit.Equal(t, dir, got["A"]+", "+got["B"]+", "+got["K"], want)
	}
}

func TestIncludesFromBesideTheFileKeepWorking(t *testing.T) {
	dir := kit.Dir(t)
	kit.Write(t, dir+"/local.mk", "")
	conf, err := importer.FromMake(dir+"/make.conf", ".sinclude \"local.mk\"\n.sinclude \"${.PARSEDIR}/a.mk\"\n.sinclude \"Makefile.local\"\n")
	kit.Check(t, err)
	kit.Equal(t, "result", strings.ReplaceAll(string(conf), dir, "@"), ".sinclude \"@/local.mk\"\n.sinclude \"@/a.mk\"\n.sinclude \"Makefile.local\"\n")
}

func TestANameWithASlashIsCarriedOver(t *testing.T) {
	conf, err := importer.FromMake("make.conf", "JOBS.www/a= 4\nC=www\nJOBS.${C}/b= 2\nA=${JOBS.www/a} ${JOBS.www/b}\n")
	kit.Check(t, err)
	kit.Equal(t, "A", kit.Values(t, kit.BSDMake(t), kit.Write(t, kit.Dir(t)+"/mk", translated(t, conf)), "/", "A")["A"], "4 2")
}

func TestAMalformedDirectiveIsRefusedAtItsOwnLine(t *testing.T) {
	conf, err := importer.FromMake("make.conf", ".if 1\nA=1\n.else-x\nA=2\n.endif\n")
	kit.Contains(t, fmt.Sprint(err), "make.conf:3:")
	kit.Contains(t, string(conf), "# not imported: .else-x")
}
