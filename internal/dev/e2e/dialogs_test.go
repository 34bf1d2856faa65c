package e2e

import (
	"os"
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

func TestDialogsBecomeTheFewLinesThatKeepEveryOption(t *testing.T) {
	eachHost(t, func(h *host) {
		h.put("/usr/ports/misc/implying/Makefile", "PORTNAME=implying\nPORTVERSION=1\nCATEGORIES=misc\nOPTIONS_DEFINE=A B\nOPTIONS_DEFAULT=A\nA_IMPLIES=B\n.include <bsd.port.mk>\n")
		for name, choices := range map[string]string{
			"lang_python39":      "OPTIONS_FILE_SET+=LTO\nOPTIONS_FILE_SET+=NLS\nOPTIONS_FILE_UNSET+=PYMALLOC\nOPTIONS_FILE_SET+=GONE\n",
			"security_openssl":   "OPTIONS_FILE_SET+=ASM\nOPTIONS_FILE_UNSET+=ZLIB\n",
			"devel_pkgconf":      "OPTIONS_FILE_SET+=DOCS\n",
			"misc_implying":      "OPTIONS_FILE_UNSET+=A\nOPTIONS_FILE_SET+=B\n",
			"security_openssl30": "OPTIONS_FILE_SET+=ZLIB\n",
			"www_overlaid":       "OPTIONS_FILE_SET+=X\n",
			"www_odd":            "OPTIONS_FILE_SET+=${:!false!}\n",
		} {
			h.put("/var/db/ports/"+name+"/options", "# Saved.\n"+choices)
		}
		h.edit("OPTIONS_UNSET+= DOCS\n")
		options := func() (all string) {
			for _, origin := range []string{"lang/python39", "security/openssl", "devel/pkgconf", "devel/ccache", "misc/implying"} {
				all += h.value(origin, "${PORT_OPTIONS}") + "\n"
			}
			return all
		}
		before, dir := options(), h.top+"/var/db/ports"
		result := kit.Run(h.command("import", "-from", "options", dir))
		kit.Equal(h.T, result.Stderr, result.Stdout, "# The options that make config had saved in \""+dir+"\".\ndevel_pkgconf_SET+=\tDOCS\n"+
			"# \"lang_python39/options\": the port no longer has GONE\n"+
			"lang_python39_SET+=\tLTO\nlang_python39_UNSET+=\tPYMALLOC\nmisc_implying_SET+=\tB\nmisc_implying_UNSET+=\tA\n"+
			"# \"security_openssl30/options\": all of it is left out: the port moved to security/openssl, which has a dialog already\n"+
			"# \"www_odd/options\": all of it is left out: it is not as make config writes it\nwww_overlaid_SET+=\tX\n")
		kit.Contains(h, result.Stderr, "win over it until you remove them", "no longer has GONE", "security_openssl30/options: all", "all saved choices of www_overlaid", "www_odd/options: all")
		kit.Equal(h.T, "exit code", result.Code, 1)
		kit.Equal(h.T, "dialogs left", len(h.entries(dir)), 7)

		h.edit("lang_python39_UNSET+= LTO\n")
		kit.Contains(h, h.fails("import", "-from", "options", dir), "keep the dialog of lang_python39")

		h.edit("OPTIONS_UNSET+= DOCS\n" + result.Stdout)
		kit.Check(h, os.RemoveAll(dir))
		kit.Equal(h.T, "options", options(), before)
	})
}

func TestPoudrieresDialogsAreComparedWithItsMakeConf(t *testing.T) {
	eachHost(t, func(h *host) {
		h.put("/etc/poudriere.d/jail-make.conf", "OPTIONS_UNSET+= DOCS\n")
		h.put("/etc/poudriere.d/other-make.conf", "OPTIONS_SET+= MEMCACHED\n")
		h.put("/etc/poudriere.d/jail-tree-options/devel_ccache/options", "OPTIONS_FILE_SET+=DOCS\nOPTIONS_FILE_UNSET+=MEMCACHED\n")
		result := kit.Run(h.command("import", "-from", "options", h.top+"/etc/poudriere.d/jail-tree-options"))
		_, lines, _ := strings.Cut(result.Stdout, "\n")
		kit.Equal(h.T, result.Stderr, lines, "devel_ccache_SET+=\tDOCS\n")
	})
}

func TestAFlavorsDialogAndAMovedPortsAreCarriedOver(t *testing.T) {
	eachHost(t, func(h *host) {
		h.put("/usr/ports/misc/faces/Makefile", "PORTNAME=faces\nPORTVERSION=1\nCATEGORIES=misc\nFLAVORS=cli gtk qt\nFLAVOR?=cli\nOPTIONS_DEFINE=A B\n"+
			"OPTIONS_FILE=${PORT_DBDIR}/${OPTIONS_NAME}/${FLAVOR}-options\n.include <bsd.port.mk>\n")
		h.put("/var/db/ports/misc_faces/cli-options", "OPTIONS_FILE_SET+=A\n")
		h.put("/var/db/ports/misc_faces/gtk-options", "OPTIONS_FILE_SET+=B\n")
		h.put("/var/db/ports/security_openssl30/options", "OPTIONS_FILE_SET+=ZLIB\n")
		dir := h.top + "/var/db/ports"
		result := kit.Run(h.command("import", "-from", "options", dir))
		kit.Equal(h.T, result.Stderr, result.Code, 0)
		kit.Contains(h, result.Stderr, "security/openssl30 moved to security/openssl")

		h.put("/var/db/ports/misc_faces/options", "OPTIONS_FILE_SET+=B\n")
		h.put("/var/db/ports/devel_ccache/options.local", "OPTIONS_FILE_SET+=MEMCACHED\n")
		kit.Contains(h, h.fails("import", "-from", "options", dir), "devel_ccache/options.local: all of it is left out", "misc_faces/options: all of it is left out: no flavor of the port reads it")

		h.edit(result.Stdout)
		kit.Check(h, os.RemoveAll(dir))
		kit.Equal(h.T, "the moved port", h.value("security/openssl", "${PORT_OPTIONS:MZLIB}"), "ZLIB")
		kit.Equal(h.T, "a plain build", h.value("misc/faces", "${PORT_OPTIONS}"), "A")
		for flavor, want := range map[string]string{"cli": "A", "gtk": "B", "qt": ""} {
			h.env["FLAVOR"] = flavor
			kit.Equal(h.T, flavor, h.value("misc/faces", "${PORT_OPTIONS}"), want)
		}
	})
}
