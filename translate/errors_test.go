package translate_test

import (
	"errors"
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/translate"
)

// Each source has one fault, and must get exactly this one error.
var refusals = map[string]string{
	"A=x a/b":                     `1:5: "a/b" cannot be a variable name`,
	"A=x --prefix=/opt":           `1:5: "--prefix=/opt" cannot be a variable name`,
	"é=1 \"x\"":                   `1:5: "\"x\"" cannot be a variable name`,
	"all: x":                      `1:1: "all:" cannot be a variable name`,
	"*/a\nK":                      `1:1: location "*/a" has no block`,
	"*/a */b {\nK\n}":             `1:5: two patterns with no operator between them`,
	"${T} /b {K}":                 `1:6: two patterns with no operator between them`,
	"*/a && */b {K}":              `1:5: && in a location`,
	"*/a | {K}":                   `1:5: no pattern after |`,
	"{K}":                         `1:1: a location is missing here`,
	"*/a[0 {K}":                   `1:1: [ has no ]`,
	"$HOME/src {K}":               `1:1: make would read only one letter after this $`,
	"!A=1":                        `1:1: ! before an assignment`,
	"A= ${B":                      `1:4: ${ is not closed`,
	"A:= ${B:S/x/y}":              `1:5: ${ is not closed`,
	"A= x */b {K}":                `1:10: a bare { in a value`,
	"A= x \\ \nB":                 `1:6: white space after a backslash`,
	"A=\"x\nB=\"y\"":              `1:3: this quote is not closed`,
	"A= 5\" x\nB=\"y\"":           `1:5: this quote is not closed`,
	"A=\"x\"y":                    `1:6: text straight after a closing quote`,
	"include other.mk":            `1:1: "include" would be read as a knob`,
	".iff A":                      `1:1: ".iff" is not a directive of BSD make`,
	".c.o:":                       `1:1: ".c.o" is not a directive of BSD make`,
	".BEGIN:\n\techo hi":          `1:1: a rule for make`,
	".if\n.endif":                 `1:1: .if has a malformed condition: an operand is missing`,
	".if defined(A) &&\n.endif":   `1:1: .if has a malformed condition: an operand is missing`,
	".if (A\n.endif":              `1:1: .if has a malformed condition: ( has no )`,
	".if defind(A)\n.endif":       `1:1: .if has a malformed condition: make has no function defind()`,
	".if ${A} = 1\n.endif":        `1:1: .if has a malformed condition: unexpected "= 1"`,
	".if A == 1\n.endif":          `1:1: .if has a malformed condition: A before == needs ${} or quotes`,
	".if ${V} >= 13.0-RC\n.endif": `1:1: .if has a malformed condition: >= compares only numbers, and 13.0-RC is none`,
	".if ${.CURDIR:m*/a}\n.endif": `1:1: make has no modifier ":m*/a"`,
	"A:=${B:tl:x}":                `1:1: make has no modifier ":x"`,
	"/a/*:N*/b/* {K}":             `1:1: a modifier of make in a location`,
	".include x.mk":               `1:1: .include needs one file name in quotes`,
	".for a b\n.endfor":           `1:1: .for needs variables, then in, then words`,
	".for a b in 1 2 3\n.endfor":  `1:1: .for has words left over`,
	".undef":                      `1:1: .undef needs an argument`,
	".break":                      `1:1: .break outside a .for`,
	".else":                       `1:1: .else has no .if or block to belong to`,
	".if A\n.else if B\n.endif":   `2:1: .else takes no arguments`,
	"*/a {\n.else\n.else\n}":      `3:1: .else after .else`,
	".endfor":                     `1:1: .endfor has no .for to close`,
	"*/a {\n.if A\n}":             `3:1: } comes while the .if at t:2:1 is open`,
	".if A\n.for a in b\n.endif":  `3:1: .endif comes while the .for at t:2:1 is open`,
	"* {\n\t*/a {\n\t\tA\n\tB\n\t}\n\t*/b {\n\t\tC\n\t*/c {D}\n}": `6:2: { is not closed`,
	"A=1\n\x00":                        `2:1: NUL byte in a text file`,
	"\xff\xfeA\x00=":                   `1:2: UTF-16 text ends in half a character`,
	strings.Repeat("*{", 101) + "K}}}": `1:201: nesting deeper than 100`,
}

func TestRefusals(t *testing.T) {
	for src, want := range refusals {
		_, err := translate.Parse("t", src)
		list, _ := errors.AsType[translate.ErrorList](err)
		if len(list) != 1 || list[0].Error() != "t:"+strings.Replace(want, ": ", ": error: ", 1) || list[0].Hint == "" {
			t.Errorf("%q: want %s, got\n%v", src, want, err)
		}
	}
}

func TestEveryErrorIsReportedUpToACap(t *testing.T) {
	for lines, want := range map[int]int{3: 3, 1000: 20} {
		_, err := translate.Parse("t", strings.Repeat("A=1 -x\n", lines))
		list, _ := errors.AsType[translate.ErrorList](err)
		kit.Equal(t, "errors", len(list), want)
	}
}

func TestCaretFollowsTabsAndWideLines(t *testing.T) {
	_, err := translate.Parse("t", "\tA=é -x\n"+strings.Repeat("K ", 500)+"-y")
	kit.Contains(t, err.Error(), "\tA=é -x\n\t    ^\n", "\n"+strings.Repeat("K ", 50)+"-y\n"+strings.Repeat(" ", 100)+"^\n")
}

func TestNestingUpToTheLimitIsAccepted(t *testing.T) {
	text := printed(t, strings.Repeat("*{", 100)+"K"+strings.Repeat("}", 100), translate.Options{Form: translate.Fast})
	root := kit.Dir(t)
	kit.Equal(t, "K", kit.Values(t, kit.BSDMake(t), kit.Write(t, root+"/mk", text), root, "K")["K"], "yes")
}
