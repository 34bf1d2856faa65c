package importer

import (
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/translate"
)

var (
	portconfLine = lazy.Regexp(`^([^:]*[^:\s])\s*:(.*)$`)
	portconfItem = lazy.Regexp(`^([^\s=]+?)\s*([+?:!]?=)\s*(.*)$`)

	// These end a pattern of ours.
	patternEscaper = strings.NewReplacer(" ", `\ `, "&", `\&`, "|", `\|`, "{", `\{`, "}", `\}`, "#", `\#`)
	// portconf's globs are the shell's.
	globRespeller = strings.NewReplacer("[!", "[^", "$", "$$")
	hashEscaper   = strings.NewReplacer(`\\`, `\\`, `\#`, `\#`, "#", `\#`)
)

// FromPortconf converts a ports.conf, whose settings hold only inside tree.
// Its error is as for FromMake.
func FromPortconf(name, src, tree string) ([]byte, error) {
	text, err := translate.Decode(name, src)
	if err != nil {
		return nil, err
	}
	w := writer{name: name, src: src}
	if tree == "" {
		w.line("# portconf acts only in the ports tree. To match that, put /usr/ports/* { } around these blocks.")
	} else {
		w.line(patternEscaper.Replace(maketext.EscapeGlob(tree)) + "/* {")
		w.depth++
	}
	for i, raw := range strings.Split(strings.TrimSuffix(text, "\n"), "\n") {
		if line := strings.TrimSpace(raw); line == "" || line[0] == '#' {
			w.line(line)
		} else if !w.portconfBlock(line) {
			w.refuse(makeconf.Line{Number: i + 1, Raw: raw}, "not a line of the form glob: NAME=value | NAME | !NAME")
		}
	}
	if tree != "" {
		w.depth--
		w.line("}")
	}
	return w.result()
}

// portconfBlock converts a line such as "www/firefox mail/*: WITH_DEBUG | CFLAGS=-O1". If it cannot, it writes nothing.
func (w *writer) portconfBlock(line string) bool {
	parts := portconfLine().FindStringSubmatch(line)
	if parts == nil {
		return false
	}
	var patterns, statements []string
	for glob := range strings.FieldsSeq(parts[1]) {
		// A glob matches the end of the directory, from any character on.
		pattern := patternEscaper.Replace(globRespeller.Replace(glob))
		patterns = append(patterns, "*"+strings.TrimLeft(pattern, "*"))
	}
	location := strings.Join(patterns, " | ")
	for item := range strings.SplitSeq(parts[2], "|") {
		item = strings.TrimSpace(item)
		if item == "" {
			continue
		}
		statement := portconfStatement(item)
		if statement == "" {
			return false
		}
		statements = append(statements, statement)
	}
	if faultIn(location+" {}") != nil {
		return false
	}
	w.line(location + " {")
	for _, statement := range statements {
		w.line("\t" + statement)
	}
	w.line("}")
	return true
}

func portconfStatement(item string) string {
	if parts := portconfItem().FindStringSubmatch(item); parts != nil {
		return assignment(parts[1], parts[2], hashEscaper.Replace(parts[3]))
	}
	name, undefine := strings.CutPrefix(item, "!")
	statement := assignment(name, "=", "")
	if undefine && statement != "" {
		return item
	}
	return statement
}

var portconfSample = lazy.Regexp(`^[^\s.=$:][^=$:]*:\s*!?[A-Z_][\w.]*\s*($|[|]|[+?:!]?=)`)

// LooksLikePortconf tells a ports.conf by its name, or by having no other lines than portconf's. With some, it may be one.
func LooksLikePortconf(name, src string) (is, may bool) {
	text, _ := translate.Decode(name, src)
	hasOtherLines := false
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		globs, _, _ := strings.Cut(line, ":")
		if !portconfSample().MatchString(line) {
			hasOtherLines = true
		} else if strings.ContainsAny(globs, "/*") { // Without these, it could as well be a rule of make.
			may = true
		}
	}
	hasTheName := strings.HasSuffix("/"+name, "/ports.conf")
	return hasTheName || may && !hasOtherLines, may
}
