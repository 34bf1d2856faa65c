package lint

import (
	"slices"
	"strings"

	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
)

// wrappersThatDoNotWork finds USE_CCACHE and USE_DISTCC where buildflags.mk cannot make them work.
func (c *checker) wrappersThatDoNotWork() {
	for _, s := range c.statements {
		if s.Name == "USE_CCACHE" || s.Name == "USE_DISTCC" {
			c.checkWrapperInPkgsrc(s)
			c.checkDistccInWorld(s)
			c.checkCcacheInPorts(s)
		}
	}
}

func (c *checker) checkWrapperInPkgsrc(s statement) {
	isInPkgsrc := mentionsPkgsrc(s.within) || ports.IsPkgsrc(c.Tree) && c.reachesEveryPort(s.within)
	if isInPkgsrc && !c.set["PKGSRC_COMPILER"] {
		tool := strings.ToLower(strings.TrimPrefix(s.Name, "USE_"))
		c.warn(s.Pos,
			s.Name+" does nothing in pkgsrc unless PKGSRC_COMPILER is set, since pkgsrc chooses the compiler itself",
			"write PKGSRC_COMPILER= "+tool+" gcc, or the same with clang")
	}
}

func (c *checker) checkDistccInWorld(s statement) {
	if s.Name != "USE_DISTCC" || c.set["USE_CCACHE"] || !c.admits(s.within, worldTree) {
		return
	}
	if mentions(s.within, worldTree) || source.StatOf(worldTree+"/Makefile.inc1").Exists() {
		c.warn(s.Pos,
			"with distcc in CC, buildworld takes the compiler for an external toolchain and builds no bootstrap compiler",
			"write WITH_CCACHE_BUILD in its place, and have ccache call distcc through CCACHE_PREFIX")
	}
}

// checkCcacheInPorts is for a framework that builds under env -i. There ccache sees
// neither the caller's HOME nor CCACHE_DIR, and keeps its cache in the work directory.
func (c *checker) checkCcacheInPorts(s statement) {
	if s.Name != "USE_CCACHE" || !ports.BuildsInIsolation(c.Tree) || !c.reachesPorts(s.within) {
		return
	}
	passesTheDirOn := slices.ContainsFunc(c.statements, func(other statement) bool {
		return strings.HasSuffix(other.Name, "_ENV") && strings.Contains(other.Value, "CCACHE_DIR=")
	})
	if !passesTheDirOn {
		c.warn(s.Pos,
			"this tree builds in a clean environment, so with USE_CCACHE the cache is lost with each work directory",
			"for ports, write WITH_CCACHE_BUILD and set CCACHE_DIR")
	}
}
