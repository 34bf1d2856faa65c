package importer

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/service/setup"
	"buildflagsd/translate"
)

// FromMake converts a make.conf or mk.conf, without the lines that are about
// buildflags.mk. With its error, a translate.ErrorList, comes all that could be converted.
func FromMake(name, src string) ([]byte, error) {
	text, err := translate.Decode(name, src)
	if err != nil {
		return nil, err
	}
	lines := Lines(text)
	ours := Spare(lines, func(line Line) bool { return line.Kind == Loader })
	return Convert(name, src, slices.DeleteFunc(lines, func(line Line) bool { return contains(ours, line) || setup.IsMark(line.Raw) }))
}

// Imported returns the lines of a make.conf that FromMake carries over, and that would thus count twice.
func Imported(src string) []Line {
	text, _ := translate.Decode("", src)
	return Spare(Lines(text), func(line Line) bool { return line.Kind == Directive || CanMove(line) })
}

// CanMove reports whether a line is a setting that buildflags.conf can hold.
func CanMove(line Line) bool { return line.Kind == Setting && settingText(line) != "" }

// Convert is FromMake for some of the file's lines.
func Convert(name, src string, lines []Line) ([]byte, error) {
	c := makeConverter{writer: writer{name: name, src: src}}
	c.movesDirectory = slices.ContainsFunc(lines, func(line Line) bool { return line.Variable == ".CURDIR" })
	for _, line := range lines {
		c.convert(line)
	}
	for _, open := range c.open {
		c.report(open.line, "this is never closed", "add its .endif or .endfor")
	}
	return c.result()
}

type makeConverter struct {
	writer
	open           []construct
	movesDirectory bool // Then a later condition may hold that did not before.
}

func (c *makeConverter) convert(line Line) {
	code := maketext.Unfold(line.Code)
	switch line.Kind {
	case Comment:
		c.commented("", line.comment)
	case Control:
		parts := directive().FindStringSubmatch(code)
		c.control(line, parts[1], parts[2])
	case Setting:
		if text := settingText(line); text != "" {
			c.commented(text, line.comment)
		} else {
			c.refuse(line, "this assignment to "+line.Variable+" cannot be written in buildflags.conf")
		}
	case Directive:
		c.commented(c.anchored(dotted(code)), line.comment)
	case Command:
		c.refuse(line, "a command of a rule")
	default:
		c.refuse(line, "a rule, or another line that buildflags.conf cannot hold")
	}
}

func settingText(line Line) string {
	parts := makeAssignment().FindStringSubmatch(line.Code)
	operator := parts[2]
	if strings.HasPrefix(operator, ":sh") {
		operator = "!="
	}
	name := parts[1]
	if maketext.HasExpression(name) {
		name = outsideExpressions(name, strings.NewReplacer("/", "${:U/}"))
	}
	return assignment(name, operator, edgeBlanks().ReplaceAllString(parts[3], ""))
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
