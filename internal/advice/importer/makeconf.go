package importer

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/translate"
)

// A logicalLine is a line of a makefile with its continuations.
type logicalLine struct {
	number             int
	raw, code, comment string
}

func logicalLines(text string) []logicalLine {
	var lines []logicalLine
	for number := 1; text != ""; {
		end, comment := 0, -1
		for ; end < len(text) && text[end] != '\n'; end++ {
			if text[end] == '\\' && end+1 < len(text) {
				end++
			} else if text[end] == '#' && comment < 0 && !strings.HasSuffix(text[:end], "[") {
				comment = end
			}
		}
		if comment < 0 {
			comment = end
		}
		lines = append(lines, logicalLine{number, text[:end], trimCode(text[:comment]), strings.TrimSpace(text[comment:end])})
		number += 1 + strings.Count(text[:end], "\n")
		text = text[min(end+1, len(text)):]
	}
	return lines
}

var (
	edgeBlanks   = lazy.Regexp(`^(?:[ \t]|\\\n)+|(?:[ \t]|\\\n)+$`)
	continuation = lazy.Regexp(`\\\n[ \t]+`)
)

func trimCode(code string) string {
	trimmed := edgeBlanks().ReplaceAllString(code, "")
	if backslashes := len(trimmed) - len(strings.TrimRight(trimmed, `\`)); backslashes%2 == 1 && !strings.HasSuffix(code, `\`) {
		trimmed += " ${:U}" // The last space was escaped, and so belongs to the value.
	}
	return continuation().ReplaceAllString(trimmed, "\\\n")
}

// FromMake converts a make.conf or mk.conf. With its error, a
// translate.ErrorList, comes all that could be converted.
func FromMake(name, src string) ([]byte, error) {
	text, err := translate.Decode(name, src)
	if err != nil {
		return nil, err
	}
	c := makeConverter{writer: writer{name: name, src: src}}
	for _, line := range logicalLines(text) {
		c.convert(line)
	}
	for _, open := range c.open {
		c.report(open.line, "this is never closed", "add its .endif or .endfor")
	}
	return c.result()
}

type makeConverter struct {
	writer
	open   []construct
	inRule bool
}

// A construct is an open .if or .for, and the lines that will close what it became.
type construct struct {
	line    int
	closers []string
}

var (
	directive      = lazy.Regexp(`(?s)^\.\s*([a-z-]+)\b\s*(.*)$`)
	makeAssignment = lazy.Regexp(`(?s)^((?:[^\s=:!$]|\$\{[^}]*\}|\$\([^)]*\)|\$\w)+?)\s*(:sh\s*=|[+?:!]?=)(.*)$`)
	plainInclude   = lazy.Regexp(`^([s-]?include)\s+([^\s:="]+)$`)
	specialTarget  = lazy.Regexp(`^\.[A-Z_]+(\.\w+)?\s*:`)
	loaderInclude  = lazy.Regexp(`include\s*"(.*/buildflags\.mk|\$[{(]BUILDFLAGS[})])"`)
)

func (c *makeConverter) convert(line logicalLine) {
	code := maketext.Unfold(line.code)
	if code == "" {
		c.commented("", line.comment)
	} else if c.inRule && strings.HasPrefix(line.raw, "\t") {
		c.refuse(line, "a command of a rule")
	} else if parts := makeAssignment().FindStringSubmatch(line.code); parts != nil && !isControl(code) {
		c.inRule = false
		c.assign(line, parts[1], parts[2], edgeBlanks().ReplaceAllString(parts[3], ""))
	} else if parts := directive().FindStringSubmatch(code); parts != nil && isControl(code) {
		c.control(line, parts[1], parts[2])
	} else if parts := plainInclude().FindStringSubmatch(code); parts != nil {
		c.statement(line, "."+parts[1]+` "`+parts[2]+`"`)
	} else if code[0] == '.' && faultIn(code) == nil {
		c.inRule = c.inRule || specialTarget().MatchString(code)
		c.statement(line, code)
	} else {
		c.inRule = strings.Contains(code, ":")
		c.refuse(line, "a rule, or another line that buildflags.conf cannot hold")
	}
}

var controlWord = lazy.Regexp(`^\.\s*((el)?if(n?(def|make))?|else|endif|for|endfor)\b`)

func isControl(code string) bool { return controlWord().MatchString(code) }

func (c *makeConverter) assign(line logicalLine, name, operator, value string) {
	if strings.HasPrefix(operator, ":sh") {
		operator = "!="
	}
	text := assignment(name, operator, value)
	if text == "" {
		c.refuse(line, "this assignment to "+name+" cannot be written in buildflags.conf")
		return
	}
	c.commented(text, line.comment)
}

func (c *makeConverter) statement(line logicalLine, code string) {
	if loaderInclude().MatchString(code) {
		c.refuse(line, "this line is how make comes to read buildflags.conf")
		return
	}
	c.commented(c.anchored(code), line.comment)
}

var nearbyInclude = lazy.Regexp(`^(\.\s*[sd-]?include\s*)"(\$[{(]\.PARSEDIR[})]/)?([^/$"][^"]*)"$`)

// anchored gives the full path to a file that is included from beside this
// one, since the result will be read from another directory.
func (c *makeConverter) anchored(code string) string {
	parts := nearbyInclude().FindStringSubmatch(code)
	dir, err := filepath.Abs(filepath.Dir(c.name))
	if parts == nil || err != nil {
		return code
	}
	if _, err := os.Stat(filepath.Join(dir, parts[3])); err != nil && parts[2] == "" {
		return code // Make looks for it in its own directory too.
	}
	return parts[1] + `"` + maketext.Literal(dir) + "/" + parts[3] + `"`
}

func (c *makeConverter) control(line logicalLine, word, args string) {
	opens := word == "for" || strings.HasPrefix(word, "if")
	if opens {
		c.open = append(c.open, construct{line: line.number})
	} else if len(c.open) == 0 {
		c.refuse(line, "."+word+" belongs to nothing")
		return
	}
	top := &c.open[len(c.open)-1]
	begin := func(text, closer string) {
		c.commented(text, line.comment)
		c.depth++
		top.closers = append(top.closers, closer)
	}
	carryOn := func(text, comment string) {
		c.depth--
		c.commented(text, comment)
		c.depth++
	}
	location := ""
	if word == "if" || word == "elif" {
		location = locationFor(args)
	}
	written := strings.TrimSpace("." + word + " " + args)
	closer := ".endif"
	if word == "for" {
		closer = ".endfor"
	}
	if opens || strings.HasPrefix(word, "elif") {
		if fault := faultIn(strings.Replace(written, ".elif", ".if", 1) + "\n" + closer); fault != nil {
			c.report(line.number, fault.Message, fault.Hint)
		}
	}
	switch {
	case location != "":
		if word == "elif" {
			carryOn(".else", "")
		}
		begin(location+" {", "}")
	case opens:
		begin(written, closer)
	case word == "else":
		carryOn(".else", line.comment)
	case strings.HasPrefix(word, "elif"):
		carryOn(written, line.comment)
	default:
		for i, closer := range slices.Backward(top.closers) {
			if c.depth--; i == 0 {
				c.commented(closer, line.comment)
			} else {
				c.line(closer)
			}
		}
		c.open = c.open[:len(c.open)-1]
	}
}
