package maketext_test

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"buildflagsd/internal/base/maketext"
	kit "buildflagsd/internal/dev/testkit"
)

func joined(parts ...string) *rapid.Generator[string] {
	return rapid.Map(rapid.SliceOfN(rapid.SampledFrom(parts), 1, 6), func(s []string) string { return strings.Join(s, "") })
}

func TestTextStaysTextInMakeAndInTheShell(t *testing.T) {
	bmake, dir := kit.BSDMake(t), kit.Dir(t)
	rapid.Check(t, func(t *rapid.T) {
		text := joined(strings.Split("a $#\\'\"`{}():;*&|[=", "")...).Draw(t, "text")
		kit.Write(t, dir+"/mk", "A="+maketext.Literal(text)+"\nall:\n\t@printf '<%s>' ${A:Q} ${B}\nB="+maketext.Literal(maketext.ShellWord(text))+"\n")
		kit.Equal(t, "output", kit.Output(t, kit.Command(dir, bmake, "-r", "-f", "mk")), strings.Repeat("<"+text+">", 2))
	})
}

var patterns = joined("a", "b", "/", "*", "*", "?", "[ab]", "[^a]", "[b-a]", `\*`)

func TestGlobMatchesAsMakeDoes(t *testing.T) {
	bmake, dir := kit.BSDMake(t), kit.Dir(t)
	rapid.Check(t, func(t *rapid.T) {
		pattern := patterns.Draw(t, "pattern")
		words := rapid.SliceOfN(joined("a", "b", "/", "*"), 40, 40).Draw(t, "words")
		glob, err := maketext.ParseGlob(pattern)
		kit.Check(t, err)
		var matched []string
		for _, word := range words {
			if glob.Match(word) {
				matched = append(matched, word)
			}
		}
		byMake := kit.Output(t, kit.Command(dir, bmake, "-r", "-f", "/dev/null", "-V", "${:U"+strings.Join(words, " ")+":M"+pattern+"}"))
		kit.Equal(t, "matches", strings.Join(matched, " "), kit.Fold(byMake))
	})
}

func TestOverlaps(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"/usr/ports/*", "*/www/a"}:  true,
		{"*/www/*", "*/x11/*"}:       true,
		{"/a/${X}", "/a/b/c"}:        true,
		{"/a[0-9]", "/a[5-z]"}:       true,
		{"/usr/ports/*", "/usr/src"}: false,
		{"*/a", "*/b"}:               false,
		{"/usr/ports", "*/www/a"}:    false,
		{"/a[0-9]", "/a[^0-9]"}:      false,
	} {
		a, _ := maketext.ParseGlob(pair[0])
		b, _ := maketext.ParseGlob(pair[1])
		kit.Equal(t, pair[0]+" and "+pair[1], [2]bool{a.Overlaps(b), b.Overlaps(a)}, [2]bool{want, want})
	}
}

func TestConditionsThatMakeAcceptsAreAccepted(t *testing.T) {
	bmake, dir := kit.BSDMake(t), kit.Dir(t)
	for _, condition := range []string{
		"A", "!A && (B || !!1)", "defined (A)", "defined( A )", `${A} == "a b" || ${A}!=x`, "${N} >= 0x10", "${N} > -1",
		`!empty(A:M*\:*:S/)/x/)`, "exists(${A}/b.mk)", "make(install*)", `"${A}${A}" == ""`, `${A:Ma}==""`, "${A:[#]} > 1",
	} {
		kit.Values(t, bmake, kit.Write(t, dir+"/mk", "A=a\nN=1\n.if "+condition+"\n.endif\n"), dir, "A")
		if _, err := maketext.ParseCondition(condition); err != nil {
			t.Errorf("%s: %v", condition, err)
		}
	}
}
