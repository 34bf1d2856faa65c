package setup

import (
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
)

// An Adoption moves lines of make.conf into a source.
type Adoption struct {
	MakeConf, Source string
	Lines            []int // The physical lines of make.conf to comment out.
	// Before and After go to either end of the source, as the lines stood to either side of the include.
	Before, After string
}

// In the source these enclose the moved lines. The sum tells whether they have been edited.
const (
	sectionStart = "# buildflagsd setup -adopt moved these lines here from %q (%08x)%s.\n"
	sectionEnd   = "# The end of the lines from make.conf.\n"
)

var section = lazy.Regexp(`(?ms)` +
	`^# buildflagsd setup -adopt moved these lines here from ("[^\n]*") \((\w+)\)([^\n]*)\n` +
	`(.*?)` +
	`^# The end of the lines from make\.conf\.\r?(?:\n|\z)`)

// CommentedOut returns a make.conf without the adopted lines.
func (a Adoption) CommentedOut(text string) string {
	var b strings.Builder
	number := 0
	for line := range strings.Lines(text) {
		number++
		if slices.Contains(a.Lines, number) {
			if number == slices.Min(a.Lines) {
				b.WriteString(makeconf.AdoptedMark + a.Source + " #\n")
			}
			b.WriteString(makeconf.AdoptedPrefix)
		}
		b.WriteString(line)
	}
	return b.String()
}

// Around returns the source's text with the adopted lines.
func (a Adoption) Around(text string) string { return a.addedTo(content{text, true}).text }

func (a Adoption) addedTo(src content) content {
	if a.Before+a.After == "" {
		return src
	}
	enclosed := func(lines string) string {
		if lines == "" {
			return ""
		}
		note := ""
		if !src.exists {
			note = andFile
		}
		return fmt.Sprintf(sectionStart, source.Physical(a.MakeConf), crc32.ChecksumIEEE([]byte(lines)), note) + lines + sectionEnd
	}
	if a.After != "" && src.text != "" && !strings.HasSuffix(src.text, "\n") {
		src.text += "\n"
	}
	return content{text: enclosed(a.Before) + src.text + enclosed(a.After), exists: true}
}

// givenBack returns a make.conf with its adopted lines in force again, and the sources that they went to.
func (m content) givenBack() (restored content, sources []string) {
	restored.exists = m.exists
	for line := range strings.Lines(m.text) {
		if path, isMark := strings.CutPrefix(line, makeconf.AdoptedMark); isMark {
			sources = append(sources, strings.TrimSuffix(path, " #\n"))
		} else {
			restored.text += strings.TrimPrefix(line, makeconf.AdoptedPrefix)
		}
	}
	slices.Sort(sources)
	return restored, slices.Compact(sources)
}

// withoutAdopted removes from a source the lines of one make.conf. Those that were edited stay, as comments.
func (m content) withoutAdopted(makeConf string) content {
	created := false
	text := section().ReplaceAllStringFunc(m.text, func(whole string) string {
		parts := section().FindStringSubmatch(whole)
		from, sum, note, lines := parts[1], parts[2], parts[3], parts[4]
		if from != strconv.Quote(source.Physical(makeConf)) {
			return whole
		}
		if strings.Contains(note, andFile) {
			created = true
		}
		if sum == fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(lines))) {
			return ""
		}
		kept := "# buildflagsd setup -undo gave these lines back to make.conf, without the edits made here:\n"
		for line := range strings.Lines(lines) {
			kept += "#" + line
		}
		return kept
	})
	if created && text == "" {
		return content{} // The adoption made the file, and nothing was added since.
	}
	return content{text: text, exists: m.exists}
}

// stillHolds returns an adopted += of a make.conf that a source says too, and that would thus count twice; or "".
func (m content) stillHolds(makeConf content) string {
	squeezed := func(text string) string { return strings.Join(strings.Fields(text), "") }
	own := map[string]bool{}
	for line := range strings.Lines(m.text) {
		own[squeezed(line)] = true
	}
	for line := range strings.Lines(makeConf.text) {
		code, adopted := strings.CutPrefix(line, makeconf.AdoptedPrefix)
		if adopted && strings.Contains(code, "+=") && own[squeezed(code)] {
			return strings.TrimSpace(code)
		}
	}
	return ""
}
