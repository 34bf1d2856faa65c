package importer

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/translate"
)

// FromMake converts a make.conf or mk.conf, without the lines that are about
// buildflags.mk. With its error, a translate.ErrorList, comes all that could be converted.
func FromMake(name, src string) ([]byte, error) {
	text, err := translate.Decode(name, src)
	if err != nil {
		return nil, err
	}
	lines := makeconf.Lines(text)
	ours := makeconf.Spare(lines, func(line makeconf.Line) bool { return line.Kind == makeconf.Loader })
	isOurs := func(line makeconf.Line) bool { return makeconf.Contains(ours, line) || makeconf.IsMark(line.Raw) }
	return Convert(name, src, slices.DeleteFunc(lines, isOurs))
}

// Imported returns the lines of a make.conf that FromMake carries over, and that would thus count twice.
func Imported(src string) []makeconf.Line {
	text, _ := translate.Decode("", src)
	isImported := func(line makeconf.Line) bool { return line.Kind == makeconf.Directive || CanMove(line) }
	return makeconf.Spare(makeconf.Lines(text), isImported)
}

// CanMove reports whether a line is a setting that buildflags.conf can hold.
func CanMove(line makeconf.Line) bool {
	return line.Kind == makeconf.Setting && settingText(line) != ""
}

// Convert is FromMake for some of the file's lines.
func Convert(name, src string, lines []makeconf.Line) ([]byte, error) {
	c := makeConverter{writer: writer{name: name, src: src}}
	c.movesDirectory = slices.ContainsFunc(lines, func(line makeconf.Line) bool { return line.Variable == ".CURDIR" })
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
	movesDirectory bool // Some line assigns .CURDIR, so a test of it can come out otherwise the second time.
}

func (c *makeConverter) convert(line makeconf.Line) {
	switch line.Kind {
	case makeconf.Comment:
		c.commented("", line.Comment)
	case makeconf.Control:
		word, args := line.Directive()
		c.control(line, word, args)
	case makeconf.Setting:
		if text := settingText(line); text != "" {
			c.commented(text, line.Comment)
		} else {
			c.refuse(line, "this assignment to "+line.Variable+" cannot be written in buildflags.conf")
		}
	case makeconf.Directive:
		c.commented(c.anchored(line.Dotted()), line.Comment)
	case makeconf.Command:
		c.refuse(line, "a command of a rule")
	default:
		c.refuse(line, "a rule, or another line that buildflags.conf cannot hold")
	}
}

// settingText returns an assignment as buildflags.conf writes it, or "" if it cannot.
func settingText(line makeconf.Line) string {
	name, operator := line.Variable, line.Operator
	if strings.HasPrefix(operator, ":sh") {
		operator = "!="
	}
	if maketext.HasExpression(name) {
		name = outsideExpressions(name, strings.NewReplacer("/", "${:U/}"))
	}
	return assignment(name, operator, line.Value)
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
	directive, parseDir, path := parts[1], parts[2], parts[3]
	_, err = os.Stat(filepath.Join(dir, path))
	if err != nil && parseDir == "" {
		return code // Make looks for it in its own directory too.
	}
	return directive + `"` + maketext.Literal(dir) + "/" + path + `"`
}
