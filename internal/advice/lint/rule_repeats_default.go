package lint

import (
	"slices"
	"strings"

	"buildflagsd/internal/host/makeconf"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// repeatedDefaults finds CFLAGS+= -O2 -pipe. That changes no program, but the commands of every port that compiles.
func (c *checker) repeatedDefaults() {
	defaults := defaultFlags()
	conf, _ := source.Read(c.MakeConf)
	// After another -O, or a plain =, the line may well be the way back to the default.
	mayDiffer := slices.ContainsFunc(makeconf.Lines(conf.Data), func(line makeconf.Line) bool {
		return overridesDefaults(line.Variable, line.Operator, line.Value, defaults)
	})
	for _, s := range c.statements {
		words := strings.Fields(s.Value)
		addsNothing := len(words) > 0 && !slices.ContainsFunc(words, func(word string) bool { return !slices.Contains(defaults, word) })
		if isCompilerFlags(s.Name) && s.Operator == "+=" && addsNothing && !mayDiffer && !c.isWarned(s.Pos) {
			c.warn(s.Pos,
				s.Name+" has "+strings.Join(words, " ")+" by default; adding it again changes no program, but has rebuild compile them all",
				"remove the line")
		}
		mayDiffer = mayDiffer || overridesDefaults(s.Name, s.Operator, s.Value, defaults)
	}
}

func isCompilerFlags(variable string) bool { return variable == "CFLAGS" || variable == "CXXFLAGS" }

func overridesDefaults(variable, operator, value string, defaults []string) bool {
	isOtherLevel := func(word string) bool {
		return strings.Contains(word, "$") || strings.HasPrefix(word, "-O") && !slices.Contains(defaults, word)
	}
	return isCompilerFlags(variable) && (operator == "=" || operator == ":=" || slices.ContainsFunc(strings.Fields(value), isOtherLevel))
}

// defaultFlags returns what sys.mk puts into CFLAGS. An earlier line there is for POSIX mode.
func defaultFlags() (flags []string) {
	_, text := realmake.SystemFile("sys.mk")
	for _, line := range makeconf.Lines(text) {
		if line.Variable == "CFLAGS" && line.Operator == "?=" {
			flags = plainWords(line.Value)
		}
	}
	return flags
}
