package translate_test

import (
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/translate"
)

// One case for each section of bsda2's buildflags.awk(1).
func TestDocumentedForm(t *testing.T) {
	for section, c := range map[string]struct{ src, want string }{
		"comments": {
			"%%PORTS%%/net/foo {BROKEN} # not today\n",
			"# not today\n.if ${.CURDIR:M%%PORTS%%/net/foo}\nBROKEN= yes\n.endif\n",
		},
		"directives": {
			"%%PORTS%%/* {\n\t.if defined(SMALL)\n\t\tCFLAGS+= -Os\n\t.endif\n}\n",
			".if ${.CURDIR:M%%PORTS%%/*}\n.if defined(SMALL)\nCFLAGS+= -Os\n.endif\n.endif\n",
		},
		"quotes": {
			"# a \" here is text\nNOTE= \" one\ntwo\"\nA=\"-g -Os\" # why\n",
			"# a \" here is text\nNOTE= \" one\ntwo\"\n# why\nA=\"-g -Os\"\n",
		},
		"locations": {
			"/opt/tree/* & !*/work/*{\n*/net* {BROKEN}\n}\n",
			".if ${.CURDIR:M/opt/tree/*} && !${.CURDIR:M*/work/*}\n.if ${.CURDIR:M*/net*}\nBROKEN= yes\n.endif\n.endif\n",
		},
		"variables": {
			"A=4\nB?=x C= -g -Os\n/opt/src{B=y C= -g -O}\n",
			"A=4\nB?=x\nC= -g -Os\n.if ${.CURDIR:M/opt/src}\nB=y\nC= -g -O\n.endif\n",
		},
		"flags": {"!A WITHOUT_X11\n", ".undef A\nWITHOUT_X11= yes\n"},
	} {
		kit.Equal(t, section, printed(t, c.src, translate.Options{Form: translate.Verbatim}), c.want)
		kit.Equal(t, section, printed(t, c.src, translate.Options{}), strings.Replace(c.want, "one\n", "one\\\n", 1))
	}
}
