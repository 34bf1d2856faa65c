package lint

import (
	"fmt"

	"buildflagsd/internal/advice/importer"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
)

// linesInMakeConf finds a line that was copied from make.conf, and not removed there.
func (c *checker) linesInMakeConf() {
	conf, err := source.Read(c.MakeConf)
	if err != nil {
		return
	}
	for _, repeat := range importer.Repeats(makeconf.Lines(conf.Data), c.nodes) {
		message := fmt.Sprintf("this line also stands at %s:%d", c.MakeConf, repeat.Line.Number)
		if repeat.Assign.Operator == "+=" {
			message += ", so its words are added twice"
		}
		c.warn(repeat.Assign.Pos, message, "remove it from one file; buildflagsd setup -adopt does that for make.conf")
	}
}
