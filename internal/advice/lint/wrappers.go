package lint

import (
	"slices"
	"strings"

	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
	"buildflagsd/translate"
)

const worldTree = "/usr/src"

// checkWrapper finds USE_CCACHE and USE_DISTCC where buildflags.mk cannot make them work.
func (c *checker) checkWrapper(a *translate.Assign, within []*translate.Branch) {
	if !c.nested || a.Name != "USE_CCACHE" && a.Name != "USE_DISTCC" {
		return
	}
	tool := strings.ToLower(strings.TrimPrefix(a.Name, "USE_"))
	inPkgsrc := mentions(within, "pkgsrc") || mentions(within, "BSD_PKG_MK") || ports.IsPkgsrc(c.Tree) && c.admits(within, c.Tree+"/category/port")
	if inPkgsrc && !c.set["PKGSRC_COMPILER"] {
		c.warn(a.Pos, "own-switch", a.Name+" does nothing in pkgsrc unless PKGSRC_COMPILER is set, since pkgsrc chooses the compiler itself",
			"write PKGSRC_COMPILER= "+tool+" gcc, or the same with clang")
	}
	inWorld := c.admits(within, worldTree) && (mentions(within, worldTree) || source.StatOf(worldTree+"/Makefile.inc1").Exists())
	if tool == "distcc" && inWorld && !c.set["USE_CCACHE"] {
		c.warn(a.Pos, "own-switch", "with distcc in CC, buildworld takes the compiler for an external toolchain and builds no bootstrap compiler",
			"write WITH_CCACHE_BUILD in its place, and have ccache call distcc through CCACHE_PREFIX")
	}
}

func mentions(within []*translate.Branch, text string) bool {
	return slices.ContainsFunc(within, func(branch *translate.Branch) bool {
		if branch.Location == nil {
			return strings.Contains(branch.String(), text) && !strings.ContainsAny(branch.String(), "!") && !strings.Contains(branch.String(), "ndef")
		}
		return slices.ContainsFunc(slices.Concat(branch.Location...), func(p translate.Pattern) bool { return !p.Negated && strings.Contains(p.Text, text) })
	})
}
