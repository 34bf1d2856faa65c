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
		if _, err := translate.Convert("bench.conf", src, translate.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
