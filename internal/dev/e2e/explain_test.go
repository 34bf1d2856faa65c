package e2e

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"buildflagsd/internal/advice/explain"
	kit "buildflagsd/internal/dev/testkit"
)

func TestExplainShowsWhatThePortEndsUpWith(t *testing.T) {
	eachHost(t, func(h *host) {
		h.edit("*/devel/pkgconf {\nCONFIGURE_ARGS+=--mine\nCFLAGS+=-O3\nWITH_DEBUG\n}\n")
		h.dir = h.tree + "/devel/pkgconf"
		var report explain.Report
		kit.Check(h, json.Unmarshal([]byte(kit.Output(h, h.command("explain", "-json", "CONFIGURE_ARGS", "CFLAGS", "WITH_DEBUG"))), &report))
		for i, lineHas := range []string{"CONFIGURE_ARGS=", ":N-O*"} {
			v := report.Variables[i]
			kit.Equal(h.T, v.Name, kit.Fold(*v.PortValue), h.value("devel/pkgconf", "${"+v.Name+"}"))
			kit.Equal(h.T, "ours is lost in "+*v.PortValue, strings.Contains(*v.PortValue, "--mine") || strings.Contains(*v.PortValue, "-O3"), false)
			step := v.PortSteps[0]
			kit.Contains(h, strings.Split(kit.Read(step.File), "\n")[step.Line-1], lineHas)
		}
		kit.Equal(h.T, "steps for a value that stays", len(report.Variables[2].PortSteps), 0)
		kit.Contains(h, kit.Fold(kit.Output(h, h.command("explain", "CFLAGS"))), "CFLAGS = -O2 -pipe -O3 from", "the port ends up with: -pipe -g")

		h.put("/usr/ports/devel/pkgconf/Makefile", ".error broken\n")
		result := kit.Run(h.command("explain", "CFLAGS"))
		kit.Contains(h, result.Stdout, "CFLAGS = -O2 -pipe -O3\n")
		kit.Contains(h, result.Stderr, "the port could not be asked", "broken")
	})
}

func TestExplainGivesEachOptionItsCause(t *testing.T) {
	eachHost(t, func(h *host) {
		h.putMakeConf("OPTIONS_UNSET+=MAN3\n", "")
		h.edit("OPTIONS_SET+= OTHER\n*/security/openssl {OPTIONS_SET+= ZLIB}\nOPTIONS_UNSET+= ASM\n")
		dialog := h.put("/var/db/ports/security_openssl/options", "# Saved.\nOPTIONS_FILE_SET+=ASM\n")
		var report explain.Report
		kit.Check(h, json.Unmarshal([]byte(kit.Output(h, h.command("explain", "-json", "security/openssl"))), &report))
		got := ""
		for _, o := range report.Options {
			got += fmt.Sprintln(o.Name, o.On, o.Default, o.Cause, o.Line.File, o.Line.Line, o.Overrules != nil)
		}
		kit.Equal(h.T, "options", got, "ASM true true dialog "+dialog+" 2 true\nMAN3 false true make.conf "+h.makeConf+" 1 false\nZLIB true false config "+h.source+" 2 false\n")
		kit.Contains(h, kit.Output(h, h.command("explain", "security/openssl")), "by a saved make config dialog\n    "+dialog+":2", "it beats "+h.source+":3: OPTIONS_UNSET+= ASM")
	})
}

func TestSettingsForPkgsrcAloneCount(t *testing.T) {
	s := newSite(t)
	tree := s.root + "/pkgsrc"
	kit.Write(t, tree+"/mk/bsd.pkg.mk", "BSD_PKG_MK=1\n.sinclude \"${MAKECONF}\"\nA+=framework\n")
	kit.Write(t, tree+"/www/a/Makefile", ".include \"../../mk/bsd.pkg.mk\"\n")
	kit.Write(t, s.makeConf, ".ifdef BSD_PKG_MK\nA=conf\n.endif\n")
	s.edit(".ifdef BSD_PKG_MK\nA+=config\n.endif\n")
	kit.Contains(t, kit.Output(t, s.command("explain", "-tree", tree, "www/a")), "A = conf config\n", "the port ends up with: conf config framework")
	s.env["MAKESYSPATH"] = filepath.Dir(kit.Write(t, s.root+"/freebsd/sys.mk", ".sinclude \"${__MAKE_CONF:U/dev/null}\"\n"))
	kit.Contains(t, kit.Output(t, s.command("explain", "-tree", tree, "www/a")), "A = conf config\n", "the port ends up with: conf config framework")
	kit.Equal(t, "affected", kit.Output(t, s.command("affected", "-tree", tree, "-from", kit.Write(t, s.root+"/old.conf", ""))), "www/a\n")
}

func TestExplainTakesWhatUsersType(t *testing.T) {
	eachHost(t, func(h *host) {
		h.withPresets("")
		h.edit("security_openssl_SET= ZLIB\nsecurity_openssl_UNSET= TLS1_2\n")
		kit.Equal(h.T, "an option", kit.Output(h, h.command("explain", "openssl", "ZLIB")),
			"In "+h.tree+"/security/openssl:\n\nOptions:\n  ZLIB is on (default off), by the config\n    "+h.source+":1: security_openssl_SET= ZLIB\n")
		kit.Contains(h, kit.Output(h, h.command("explain", "security/openssl", "TLS1_2", "ASM", "NONE")),
			"NONE is undefined", "ASM is on (default on), by the port", "TLS1_2 is on (default on), implied by TLS1_1\n", "it beats "+h.source+":2")
		kit.Contains(h, h.fails("explain", "secruity/opensl"), "write security/openssl")
		kit.Contains(h, h.fails("explain", "security/openssl30"), "moved to security/openssl")
		kit.Equal(h.T, "a far name", h.fails("explain", "www/firefox"), "buildflagsd: www/firefox: no such directory, here or in "+h.tree+"\n")
	})
}

func TestExplainKnowsOptionsOverride(t *testing.T) {
	eachHost(t, func(h *host) {
		h.edit("lang_python39_SET= NLS\n*/lang/python39 {OPTIONS_OVERRIDE= LTO}\n")
		kit.Contains(h, kit.Fold(kit.Output(h, h.command("explain", "lang/python39", "LTO", "NLS"))),
			"LTO is on (default off), by the config "+h.source+":2: OPTIONS_OVERRIDE= LTO",
			"NLS is off (default on), by the config "+h.source+":2: OPTIONS_OVERRIDE= LTO",
			"it beats "+h.source+":1: lang_python39_SET= NLS")
	})
}
