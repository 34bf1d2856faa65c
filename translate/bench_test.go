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
	text := string(src)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := translate.Convert("bench.conf", text, translate.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
