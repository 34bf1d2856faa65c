package explain_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"buildflagsd/cache"
	"buildflagsd/internal/advice/explain"
	"buildflagsd/internal/dev/confgen"
	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/translate"
)

func TestSoakValuesAgreeWithTheModelAndEveryLineIsAccountedFor(t *testing.T) {
	kit.BSDMake(t)
	root := kit.Dir(t)
	rapid.Check(t, func(t *rapid.T) {
		config := confgen.Draw(t, root)
		dir := kit.Mkdir(t, root+"/ports/"+rapid.SampledFrom(confgen.Origins).Draw(t, "origin"))
		nodes, err := translate.Parse("conf", config.String())
		kit.Check(t, err)
		report, err := explain.Explain(explain.Question{Config: nodes, Dir: dir, Names: confgen.Names, Ports: portmake.Tree{Loader: cache.Loader(cache.Paths{})}})
		kit.Check(t, err)

		values, lines := map[string]string{}, 0
		for _, v := range report.Variables {
			if values[v.Name] = kit.Unset; v.Defined {
				values[v.Name] = kit.Fold(v.Value)
			}
			lines += len(v.Steps) + len(v.NotApplied)
		}
		kit.Equal(t, config.String(), cmp.Diff(config.In(dir, kit.Unset), values), "")
		for node := range translate.Walk(nodes) {
			switch node.(type) {
			case *translate.Assign, *translate.Undef:
				lines--
			}
		}
		kit.Equal(t, "lines too many", lines, 0)
	})
}
