package e2e

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

var somePorts = []string{"devel/ccache", "devel/libffi", "devel/pkgconf", "lang/python39", "security/openssl"}

func (h *host) accept(origins ...string) {
	kit.Output(h, h.command(append([]string{"affected", "-accept"}, origins...)...))
}

// pending returns the list for some ports, and demands that nothing else is said.
func (h *host) pending(args ...string) string {
	h.Helper()
	return kit.Output(h, h.command(slices.Concat([]string{"affected", "-rebuild"}, somePorts, args)...))
}

func (h *host) expectPending(what string, origins ...string) {
	h.Helper()
	if got := strings.Fields(h.pending()); !slices.Equal(got, origins) {
		h.Fatalf("%s: want %q, got\n%s", what, origins, h.pending("-diff"))
	}
}

func TestAnEditOfAnyFileListsItsPorts(t *testing.T) {
	eachHost(t, func(h *host) {
		h.withPresets("")
		h.edit(".include \"" + h.put("/etc/mine/main.mk", ".sinclude \"${.CURDIR:T}.mk\"\n.sinclude \"${.PARSEDIR}/${.CURDIR:T}.mk\"\n") + "\"\n")
		guarded := h.top + "/usr/../etc/guarded.mk"
		h.putMakeConf(".if exists("+guarded+")\n.include \""+guarded+"\"\n.endif\n.sinclude \"../usr/opt/up.mk\"\n.sinclude <"+h.top+"/etc/angled.mk>\n", "")
		for _, c := range []struct {
			file, text string
			lists      []string
		}{
			{"/etc/mine/libffi.mk", "LIBS+=-lm\n", []string{"devel/libffi"}},
			{"/etc/guarded.mk", ".if ${.CURDIR:M*/pkgconf}\nCFLAGS+=-g3\n.endif\n", []string{"devel/pkgconf"}},
			{"/usr/opt/up.mk", "devel_libffi_VARS=LIBS+=-lm\n", []string{"devel/libffi"}},
			{"/etc/angled.mk", "devel_libffi_VARS=LIBS+=-lm\n", []string{"devel/libffi"}},
			{"/var/db/ports/security_openssl/options", "OPTIONS_FILE_SET+=ZLIB\n", []string{"security/openssl"}},
			{"/etc/make.conf", kit.Read(h.makeConf) + "CFLAGS+=-g\n", somePorts},
		} {
			h.accept()
			h.put(c.file, c.text)
			h.expectPending("after writing "+c.file, c.lists...)
			kit.Equal(h.T, "the file behind each", strings.Count(h.pending("-diff"), "\tchanged in "+h.top+c.file+"\n"), len(c.lists))
			kit.Contains(h, kit.Output(h, h.command("affected", c.lists[0])), c.lists[0])
			if h.accept(); c.file != "/etc/make.conf" {
				kit.Check(h, os.Remove(h.top+c.file))
				h.expectPending("after removing "+c.file, c.lists...)
			}
		}
	})
}

func TestAnEditThatHidesOtherSettingsListsTheirPorts(t *testing.T) {
	h := smallHost(t)
	h.edit("*/devel/libffi {LIBS+=-lm}\n")
	h.put("/var/db/ports/security_openssl/options", "OPTIONS_FILE_SET+=ZLIB\n")
	h.accept()
	h.putMakeConf("PORT_DBDIR="+h.top+"/var/db/others\n", "")
	h.expectPending("with the dialogs elsewhere", "security/openssl")
	h.put("/etc/make.conf", "")
	h.expectPending("without the include", "devel/libffi")
}

func TestAValueThatDriftsHidesNoChangeAndIsNone(t *testing.T) {
	h := smallHost(t)
	h.put("/usr/ports/devel/libffi/Makefile", "NOW!=echo $$$$\nMAKE_ENV+=STAMP=${NOW}\n"+kit.Read(h.tree+"/devel/libffi/Makefile"))
	kit.Equal(t, "a change", h.rebuilds("", "MAKE_ENV+=A=1\n", "devel/libffi").Stdout, "devel/libffi\n")
	kit.Equal(t, "none", h.rebuilds("", "KERNCONF=MINE\n", "devel/libffi").Stdout, "")
}

func TestMovingASettingListsNothing(t *testing.T) {
	eachHost(t, func(h *host) {
		h.withPresets("")
		h.putMakeConf("CFLAGS+=-O3\n.if ${.CURDIR:M*/devel/*}\nWITH_DEBUG=yes\n.endif\n", "")
		dialogs := h.top + "/var/db/ports"
		h.put("/var/db/ports/security_openssl/options", "_OPTIONS_READ=openssl-3\nOPTIONS_FILE_SET+=ZLIB\nOPTIONS_FILE_SET+=ASM\n")
		kit.Contains(h, kit.Run(h.command("setup", "-mk", h.root+"/buildflags.mk")).Stdout, "record the present settings")
		h.expectPending("after setup")
		kit.Contains(h, kit.Run(h.command("setup", "-adopt", "-mk", h.root+"/buildflags.mk")).Stdout, "the same value")
		h.expectPending("after -adopt")
		h.edit(kit.Read(h.source) + kit.Run(h.command("import", "-from", "options", dialogs)).Stdout)
		kit.Check(h, os.RemoveAll(dialogs))
		h.expectPending("after the import")
		h.edit(strings.Replace(kit.Read(h.source), "-O3", "", 1))
		kit.Contains(h, h.pending(), "lang/python39\nsecurity/openssl\n")
	})
}

func TestASettingConcernsOnlyThePortsThatReadIt(t *testing.T) {
	eachHost(t, func(h *host) {
		h.withPresets("")
		h.put("/usr/src/sys/Makefile", "")
		h.put("/usr/ports/misc/module/Makefile", "PORTNAME=module\nPORTVERSION=1\nCATEGORIES=misc\nUSES=kmod\n.include <bsd.port.mk>\n")
		h.accept()
		for conf, want := range map[string]string{
			"KERNCONF=MINE\nMODULES_OVERRIDE=zfs\nMALLOC_PRODUCTION=yes\nWITHOUT_SENDMAIL=yes\n": "misc/module\n",
			"devel_libffi_VARS= CFLAGS+=-g\n": "devel/libffi\n",
			"WRKDIRPREFIX=/var/work\nDISTDIR=${WRKDIRPREFIX}/dist\nBATCH=yes\nTHREADS=2\ndevel_ccache_SET=UNKNOWN\n": "",
		} {
			h.putMakeConf(conf, "")
			kit.Equal(h.T, conf, h.pending("misc/module"), want)
		}
	})
}

func TestPortsComeAfterThoseThatTheyDependOn(t *testing.T) {
	eachHost(t, func(h *host) {
		const flavors = "FLAVORS=one two\nFLAVOR?=one\n.if ${FLAVOR} == one\n"
		for name, depends := range map[string]string{
			"a": "RUN_DEPENDS=x:misc/unlisted@two", "unlisted": "FLAVORS=one two\nFLAVOR?=one\ntwo_PKGNAMESUFFIX=-two\n.if ${FLAVOR} == two\nLIB_DEPENDS=libx.so:misc/c\n.endif",
			"lib": flavors + "LIB_DEPENDS=x:misc/tool@two\n.endif", "tool": flavors + "LIB_DEPENDS=x:misc/lib\n.else\nLIB_DEPENDS=x:misc/lib@two\n.endif",
			"b": "", "c": "BUILD_DEPENDS=x:misc/d:build x:misc/gone", "d": "PATCH_DEPENDS=x:misc/b",
		} {
			h.put("/usr/ports/misc/"+name+"/Makefile", "PORTNAME="+name+"\nPORTVERSION=1\nCATEGORIES=misc\n"+depends+"\n.include <bsd.port.mk>\n")
		}
		result := h.rebuilds("", "CFLAGS+=-g\n", "-order", "misc/a", "misc/b", "misc/c", "misc/d")
		kit.Equal(h.T, "the order", result, kit.Result{Stdout: "misc/b\nmisc/d\nmisc/c\nmisc/a\n"})
		for _, origins := range [][]string{{"misc/lib", "misc/tool"}, {"misc/tool", "misc/lib"}} {
			kit.Equal(h.T, "with flavors to bootstrap", h.rebuilds("", "CFLAGS+=-g\n", append(origins, "-order")...).Stdout, "misc/lib\nmisc/tool\n")
		}
	})
}

func TestReleasedRecordsStillOpen(t *testing.T) {
	for format, want := range map[string]string{"format1": "devel/libffi devel/pkgconf", "format2": "devel/pkgconf"} {
		t.Run(format, func(t *testing.T) {
			h := smallHost(t)
			h.putMakeConf("LIBS+=-lm\n", "")
			h.edit("CFLAGS+=-g\n*/devel/libffi | */devel/pkgconf {CFLAGS+=-O3}\n")
			kit.Write(t, h.cache+".accepted", kit.Read("testdata/"+format+"/flags.mk.accepted"))
			result := kit.Run(h.command("affected", "-rebuild"))
			kit.Equal(t, "the list", kit.Fold(result.Stdout), want)
			kit.Contains(t, result.Stderr, "kept only buildflags.conf")

			kit.Run(h.command("setup", "-adopt", "-mk", h.root+"/buildflags.mk"))
			kit.Contains(t, kit.Read(h.source), "-lm")
			h.expectPending("after -adopt", strings.Fields(want)...)
		})
	}
}

func TestTheRecordHasEachContentOnceAndKeepsSecrets(t *testing.T) {
	h := smallHost(t)
	secret := h.put("/etc/secret.mk", strings.Repeat("# A long file.\n", 10000))
	for i, origin := range somePorts {
		h.edit(fmt.Sprintf("A=%d\n.include %q\n", i, secret))
		h.accept(origin)
	}
	info, err := os.Stat(h.cache + ".accepted")
	kit.Check(t, err)
	kit.Equal(t, "it is under twice the file's size", info.Size() < 2*150000, true)
	kit.Equal(t, "mode", info.Mode(), 0o644)
	kit.Check(t, os.Chmod(secret, 0o640))
	h.accept()
	info, err = os.Stat(h.cache + ".accepted")
	kit.Check(t, err)
	kit.Equal(t, "mode with a closed file", info.Mode(), 0o600)
}

// A wish is one setting, as each kind of file says it.
type wish struct{ port, line, dialog string }

var wishes = []wish{
	{"", "CFLAGS+=-g3", ""}, {"", "OPTIONS_UNSET+=NLS", ""}, {"", "KERNCONF=MINE", ""}, {"", "MAKE_JOBS_NUMBER=3", ""},
	{"", "devel_libffi_VARS=LIBS+=-lm", ""}, {"devel/ccache", "WITH_DEBUG=yes", ""}, {"devel/pkgconf", "CONFIGURE_ARGS+=--lost", ""},
	{"lang/python39", "LIBS+=-lz", ""},
	{"", "security_openssl_SET+=ZLIB", "security_openssl:OPTIONS_FILE_SET+=ZLIB"},
	{"", "security_openssl_SET+=ASM", "security_openssl:OPTIONS_FILE_SET+=ASM"},
	{"", "lang_python39_UNSET+=PYMALLOC", "lang_python39:OPTIONS_FILE_UNSET+=PYMALLOC"},
}

const (
	nowhere = iota
	earlyInMakeConf
	lateInMakeConf
	inSource
	inDropIn
	inUsersFile
	inSourcesInclude
	inMakeConfsInclude
	inDialog
	places
)

// place writes every file anew, with each wish where it is to stand.
func (h *host) place(where []int) {
	var texts [places]string
	dialogs := map[string]string{}
	for i, w := range wishes {
		name, choice, isOption := strings.Cut(w.dialog, ":")
		switch {
		case where[i] == inDialog && isOption:
			dialogs[name] += choice + "\n"
		case w.port == "":
			texts[where[i]] += w.line + "\n"
		default:
			texts[where[i]] += ".if ${.CURDIR:M*/" + w.port + "}\n" + w.line + "\n.endif\n"
		}
	}
	kit.Check(h, os.RemoveAll(h.top+"/var/db/ports"))
	for name, text := range dialogs {
		h.put("/var/db/ports/"+name+"/options", text)
	}
	h.put("/etc/nearby.mk", texts[inMakeConfsInclude])
	h.putMakeConf(texts[earlyInMakeConf]+".include \"nearby.mk\"\n", texts[lateInMakeConf])
	h.edit(texts[inSource] + ".include \"" + h.put("/etc/included.mk", texts[inSourcesInclude]) + "\"\n")
	kit.Write(h, h.source+".d/more.conf", texts[inDropIn])
	kit.Write(h, h.env["HOME"]+"/.buildflags.conf", texts[inUsersFile])
}

func TestSoakRandomEditsAndMovesAgreeWithBruteForce(t *testing.T) {
	eachHost(t, func(h *host) {
		seed := cmp.Or(flag.Lookup("rapid.seed").Value.(flag.Getter).Get().(uint64), rand.Uint64())
		random := rand.New(rand.NewPCG(seed, 0))
		h.configure("presets = true")
		where := make([]int, len(wishes))
		h.place(where)
		built := h.recipes(somePorts)
		h.accept()
		listings := 0
		for step := range 25 {
			for range 1 + random.IntN(3) {
				where[random.IntN(len(wishes))] = max(nowhere, random.IntN(places+2)-2)
			}
			h.place(where)
			now := h.recipes(somePorts)
			var want []string
			for i, origin := range somePorts {
				if now[i] != built[i] {
					want = append(want, origin)
				}
			}
			h.expectPending(fmt.Sprint("seed ", seed, ", step ", step, ", places ", where), want...)
			listings += len(want)
			for i, origin := range somePorts { // A rebuild that gets only so far.
				if now[i] != built[i] && random.IntN(4) > 0 {
					h.accept(origin)
					built[i] = now[i]
				}
			}
		}
		kit.Equal(h.T, "some ports were listed, and some not", 0 < listings && listings < 25*len(somePorts), true)
	})
}
