package lint

import (
	"slices"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/base/spelling"
	"buildflagsd/internal/host/realmake"
)

// unknownCPUTypes finds CPUTYPE=skylak. share/mk hands any name on to the compiler, and then every configure fails.
func (c *checker) unknownCPUTypes() {
	if c.Builder != NoBuilder {
		return // It has a compiler of its own, perhaps for another architecture.
	}
	for _, s := range c.unwarnedStatements() {
		words := plainWords(s.Value)
		if s.Name != "CPUTYPE" || len(words) != 1 || !maketext.IsPlain(words[0]) {
			continue
		}
		cpu, known := words[0], cpuNamesOfTheSystem()
		if slices.Contains(known, cpu) || !c.compilerRefuses(cpu) {
			continue
		}
		fix := "write native, or one of the names in /usr/share/examples/etc/make.conf"
		if near := spelling.Near(cpu, slices.Values(known)); near != "" {
			fix = "write " + near
		}
		c.warn(s.Pos, "neither share/mk nor the compiler knows the CPUTYPE "+cpu, fix)
	}
}

var comparedWithCPUType = lazy.Regexp(`CPUTYPE\}? *== *"([\w.-]+)"`)

func cpuNamesOfTheSystem() (names []string) {
	_, text := realmake.SystemFile("bsd.cpu.mk")
	for _, match := range comparedWithCPUType().FindAllStringSubmatch(text, -1) {
		names = append(names, match[1])
	}
	return names
}

// compilerRefuses reports whether a port's compiler works without the flags for a CPU, and fails with them.
func (c *checker) compilerRefuses(cpu string) bool {
	asker, err := c.under(c.nodes)
	if err != nil {
		return false
	}
	defer asker.Close()
	works := func(flags string) string {
		return "${:!${CC} " + flags + " -E -x c /dev/null >/dev/null 2>&1 && echo yes || echo no!}"
	}

	flags := "${_CPUCFLAGS:U-march=" + cpu + "}"
	answers, err := asker.BlankPort().With("CPUTYPE", cpu).Expand(works(""), works(flags))
	return err == nil && answers[0] == "yes" && answers[1] == "no"
}
