package maketext

import "strings"

// Fill replaces each placeholder in a template, given in pairs with their texts. Many makes
// read the result, so empty lines and the notes that begin with ## stay behind.
func Fill(template string, pairs ...string) string {
	var lean strings.Builder
	for line := range strings.Lines(template) {
		if !strings.HasPrefix(line, "##") && line != "\n" {
			lean.WriteString(line)
		}
	}
	return strings.NewReplacer(pairs...).Replace(lean.String())
}
