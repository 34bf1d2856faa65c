package translate_test

import (
	"fmt"
	"testing"

	"buildflagsd/translate"
)

func BenchmarkTranslate(b *testing.B) {
	var src []byte
	for i := range 30000 {
		src = fmt.Appendf(src, "*/cat%d/port%d {A=%d WITH_DEBUG}\n", i%60, i, i)
	}
	b.ReportAllocs()
	for b.Loop() {
		nodes, err := translate.Parse("bench.conf", src)
		if err != nil {
			b.Fatal(err)
		}
		if _, err := translate.Print(nodes, translate.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
