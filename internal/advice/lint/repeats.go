package lint

import (
	"fmt"

	"buildflagsd/internal/advice/importer"
	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/source"
)

func (c *checker) checkRepeats() {
	conf, err := source.Read(c.MakeConf)
	if err != nil {
		return
	}
	for _, repeat := range importer.Repeats(makeconf.Lines(conf.Data), c.nodes) {
		message := fmt.Sprintf("this line also stands at %s:%d", c.MakeConf, repeat.Line.Number)
		if repeat.Assign.Operator == "+=" {
			message += ", so its words are added twice"
		}
		c.warn(repeat.Assign.Pos, "in-make-conf", message, "remove it from one file; buildflagsd setup -adopt does that for make.conf")
	}
}
