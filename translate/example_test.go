package translate_test

import (
	"fmt"

	"buildflagsd/translate"
)

func Example() {
	nodes, _ := translate.Parse("buildflags.conf", "*/www/firefox {WITH_DEBUG !LTO}\n")
	text, _ := translate.Print(nodes, translate.Options{})
	fmt.Print(string(text))
	// Output:
	// .if ${.CURDIR:M*/www/firefox}
	// WITH_DEBUG= yes
	// .undef LTO
	// .endif
}

func ExampleErrorList() {
	_, err := translate.Parse("buildflags.conf", "CFLAGS=-O2 -pipe\n")
	fmt.Println(err)
	// Output:
	// buildflags.conf:1:12: error: "-pipe" cannot be a variable name
	// CFLAGS=-O2 -pipe
	//            ^
	//   hint: only one word follows A=; for several, put a space after the =, as in CFLAGS= -O2 -pipe
}
