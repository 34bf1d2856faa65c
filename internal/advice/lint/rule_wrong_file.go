package lint

import (
	"slices"

	"buildflagsd/internal/base/lazy"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/service/settings"
	"buildflagsd/translate"
)

// FreeBSD's sys.mk acts on these before it reads make.conf.
var environmentOnly = lazy.Regexp(`^(WITH|WITHOUT|MK)_` +
	`(AUTO_OBJ|DIRDEPS_BUILD|DIRDEPS_CACHE|META_MODE|META_ERROR_TARGET|STAGING|SYSROOT|UNIFIED_OBJDIR)$`)

// settingsOfOtherFiles finds a setting that works only in another file.
func (c *checker) settingsOfOtherFiles() {
	for _, s := range c.unwarnedStatements() {
		switch {
		case c.Dialect != translate.BSD || c.read[s.Name]:
		case environmentOnly().MatchString(s.Name):
			c.warn(s.Pos,
				s.Name+" comes too late here, since sys.mk acts on it before it reads make.conf",
				"move it to /etc/src-env.conf")
		case s.Name == "MAKEOBJDIRPREFIX" && !ports.IsPkgsrc(c.Tree) && (!c.blocksAreSound || c.admits(s.within, worldTree)):
			c.warn(s.Pos,
				s.Name+" comes too late here to move the objects of "+worldTree,
				"set it in the environment, or in /etc/src-env.conf")
		case len(s.within) == 0 && slices.Contains(settings.Keys(), s.Name):
			c.warn(s.Pos,
				s.Name+" is a setting of buildflagsd itself, and means nothing to make",
				"move it to "+settings.DefaultFile())
		}
	}
}
