package e2e

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	kit "buildflagsd/internal/dev/testkit"
)

func TestRebuildBuildsJustWhatAnEditChanges(t *testing.T) {
	eachSystem(t, func(s *system) {
		kit.Contains(s, s.rebuild(0, ""), "Nothing to rebuild")

		s.makeIn("devel/libdemo", "package") // Its work directory must not be used again.
		s.edit("# Mine.\ndevel_libdemo_SET= FAST\n")
		before := s.state()
		kit.Contains(s, kit.Output(s, s.command("rebuild", "-n")), "devel/libdemo\n      option FAST: off -> on, buildflags.conf:2\n")
		kit.Contains(s, s.fails("rebuild"), "go on with -y")
		kit.Equal(s, "the system after two plans", s.state(), before)
		kit.Contains(s, s.rebuildsOnce("devel/libdemo"), "[1/1] devel/libdemo")
		kit.Contains(s, s.says("demo"), "-DFAST")
		kit.Equal(s, "automatic", s.pkg("query", "%a", "libdemo"), "1")
		kit.Equal(s, "the list by origin", kit.Output(s, s.command("affected", "-rebuild", "devel/libdemo")), "")

		s.pkg("set", "-y", "-v", "1", "demo-ui-x11")
		s.edit("devel_libdemo_SET= FAST\n*/misc/demo-ui {CFLAGS+= -DUI}\n")
		kit.Equal(s, "the list", kit.Output(s, s.command("affected", "-installed")), "misc/demo-ui@x11\n")
		s.rebuildsOnce("misc/demo-ui@x11")
		kit.Contains(s, s.says("demo-x11"), "-DUI")
		kit.Equal(s, "the other flavor", kit.Exists(s.prefix+"/bin/demo-cli"), false)
		kit.Equal(s, "automatic and vital", s.pkg("query", "%a %V", "demo-ui-x11"), "0 1")

		s.edit(kit.Read(s.source) + "CFLAGS+= -DMINE\n")
		said := s.rebuildsOnce("devel/libdemo misc/demo misc/demo-fragile misc/demo-ui@x11")
		kit.Contains(s, said, "CFLAGS: adds -DMINE, buildflags.conf:3")
	})
}

func TestRebuildFollowsASoname(t *testing.T) {
	eachSystem(t, func(s *system) {
		first := s.state()
		s.edit("devel_libdemo_SET= V2\n")
		kit.Contains(s, s.rebuildsOnce("devel/libdemo misc/demo"), "it needs libdemo.so.1, which libdemo no longer has")
		kit.Equal(s, "the old library", kit.Exists(s.prefix+"/lib/libdemo.so.1"), false)
		kit.Contains(s, s.says("demo"), "library:")

		s.edit("")
		kit.Contains(s, s.rebuild(0, "devel/libdemo misc/demo", "devel/libdemo"), "0 to compile, 1 to reuse", "Reused: misc/demo")
		kit.Equal(s, "the system", s.state(), first)

		s.rebuild(0, "misc/demo devel/libdemo", "-undo")
		kit.Equal(s, "the library after -undo", s.pkg("query", "%b", "libdemo"), "libdemo.so.2")
		s.says("demo")
	})
}

func TestAFailureAmongASonamesUsersBreaksNoProgram(t *testing.T) {
	eachSystem(t, func(s *system) {
		const linked = "misc_demo-fragile_SET= LINKED\n"
		s.edit(linked)
		s.rebuild(0, "misc/demo-fragile")
		first := s.state()

		s.edit(linked + "devel_libdemo_SET= V2\n")
		makefile := kit.Read(s.tree + "/misc/demo-fragile/Makefile")
		s.put("/usr/ports/misc/demo-fragile/Makefile", strings.Replace(makefile, "main.c", "gone.c", 1))
		kit.Contains(s, s.rebuild(1, ""), "Failed: misc/demo-fragile:", "Put back as it was: devel/libdemo", "Put back as it was: misc/demo:")
		kit.Equal(s, "the system after the failure", s.state(), first)

		s.put("/usr/ports/misc/demo-fragile/Makefile", makefile)
		said := s.rebuildsOnce("devel/libdemo misc/demo misc/demo-fragile")
		kit.Contains(s, said, "Reused: devel/libdemo\nReused: misc/demo\nBuilt: misc/demo-fragile\n")
		kit.Contains(s, s.says("demo")+s.says("demo-fragile"), "library:")
		kit.Equal(s, "the old library", kit.Exists(s.prefix+"/lib/libdemo.so.1"), false)
	})
}

func TestAFlavorGivesWayToTheOneThatTheSettingsChoose(t *testing.T) {
	eachSystem(t, func(s *system) {
		first := s.state()
		s.edit("DEMO_LANG=2\n")
		kit.Equal(s, "the list", kit.Output(s, s.command("affected", "-installed", "-order")), "devel/demo-module@dl2\nmisc/demo-tool\n")
		kit.Contains(s, s.rebuildsOnce("devel/demo-module@dl2 misc/demo-tool"), "dl1-demo-module-1.0 becomes dl2-demo-module-1.0")
		kit.Equal(s, "the tool", s.says("demo-tool"), "dl2")
		kit.Equal(s, "automatic", s.pkg("query", "%a", "dl2-demo-module"), "1")
		kit.Equal(s, "the edge", s.pkg("query", "%dn", "demo-tool"), "dl2-demo-module")
		kit.Equal(s, "the old module", kit.Exists(s.prefix+"/lib/dl1/module"), false)

		s.edit("*/demo-tool {BEFORE_INSTALL=false}\n")
		kit.Contains(s, s.rebuild(1, "", "misc/demo-tool"), "Put back as it was: devel/demo-module@dl2")
		kit.Equal(s, "the tool after its failure", s.says("demo-tool"), "dl2")
		s.edit("")
		s.rebuildsOnce("devel/demo-module@dl1 misc/demo-tool")
		kit.Equal(s, "the system", s.state(), first)
	})
}

func TestAFailedStepLosesNothing(t *testing.T) {
	liveSystem(t, func(s *system) {
		s.edit("misc_demo-fragile_SET= TYPO\ndevel_libdemo_SET= FAST\n")
		log := s.cache + ".logs/misc_demo-fragile.log"
		kit.Contains(s, s.rebuild(1, "devel/libdemo"), "| ", "no-such-header.h", "Failed: misc/demo-fragile: make package failed", "/work; see "+log)
		kit.Contains(s, kit.Read(log), "no-such-header.h")
		s.says("demo-fragile")
		kit.Contains(s, s.rebuild(1, ""), "[1/1] misc/demo-fragile")

		before := s.state()
		for conf, says := range map[string]string{
			"misc_demo-fragile_SET= CLASH\n":                                    "would take " + s.prefix + "/share/demo.txt from demo-data",
			"misc_demo-fragile_SET= REFUSE\n":                                   "new-demo-fragile",
			"*/libdemo {CFLAGS+= -include gone.h}\n*/demo {CFLAGS+= -DLATER}\n": "Passed over: misc/demo: it depends on devel/libdemo, which failed",
			"*/demo-ui {\n.error not today\n}\n":                                "not today",
		} {
			s.edit("devel_libdemo_SET= FAST\n" + conf)
			kit.Contains(s, s.rebuild(1, ""), says)
			kit.Equal(s, "the system after "+conf, s.state(), before)
		}
		s.edit("devel_libdemo_SET= FAST\n")
		s.rebuild(0, "")
	})
}

// holdBuild starts a rebuild, and returns once it waits in demo-fragile's build, with the pid of the shell there.
func (s *system) holdBuild() (rebuild *process, shell int) {
	kit.Write(s, s.env["HOLD"], "")
	os.Remove(s.env["HOLD"] + ".pid")
	rebuild = s.start(s.command("rebuild", "-y"))
	kit.Eventually(s, "the build", func() bool {
		shell, _ = strconv.Atoi(strings.TrimSpace(kit.Read(s.env["HOLD"] + ".pid")))
		return shell > 0
	})
	return rebuild, shell
}

func TestAnInterruptedRebuildLeavesTheOldPackage(t *testing.T) {
	eachSystem(t, func(s *system) {
		before := s.state()
		s.edit("misc_demo-fragile_SET= SLOW\n")
		for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGQUIT} {
			rebuild, shell := s.holdBuild()
			group, err := syscall.Getpgid(shell)
			kit.Check(s, err)
			kit.Contains(s, s.fails("rebuild", "-y"), "another buildflagsd rebuild is running")
			rebuild.end(signal)
			kit.Eventually(s, "the end of every make", func() bool { return syscall.Kill(-group, 0) != nil })
			kit.Equal(s, "the system", s.state(), before)
		}

		// An edit during the build is not taken for built.
		rebuild, _ := s.holdBuild()
		s.edit("misc_demo-fragile_SET= SLOW EXTRA\n")
		kit.Check(s, os.Remove(s.env["HOLD"]))
		kit.Check(s, rebuild.Wait())
		s.rebuildsOnce("misc/demo-fragile")
		kit.Equal(s, "the new file", kit.Exists(s.prefix+"/share/fragile/extra.txt"), true)
	})
}

func TestRebuildPassesOverWhatItMustNotTouch(t *testing.T) {
	liveSystem(t, func(s *system) {
		s.pkg("lock", "-y", "libdemo")
		s.put("/usr/ports/misc/demo-ui/Makefile", "PORTVERSION=0.9\n"+kit.Read(s.tree+"/misc/demo-ui/Makefile"))
		kit.Check(s, os.RemoveAll(s.tree+"/misc/demo-data"))
		kit.Check(s, os.MkdirAll(s.tree+"/www", 0o755))
		s.put("/usr/ports/www/demo-fragile/Makefile", strings.Replace(kit.Read(s.tree+"/misc/demo-fragile/Makefile"), "../demo", "../../misc/demo", 1))
		kit.Check(s, os.RemoveAll(s.tree+"/misc/demo-fragile"))
		s.put("/usr/ports/MOVED", "misc/demo-data||2024-01-02|Has expired\nmisc/demo-fragile|www/demo-fragile|2024-01-02|Better there\n")

		s.edit("CFLAGS+= -DMINE\n")
		kit.Contains(s, s.rebuild(0, "misc/demo www/demo-fragile"),
			"libdemo is locked", "the tree has 0.9, which is older than the installed 1.0", "misc/demo-data is passed over, since it was removed")
		kit.Equal(s, "the moved port", s.pkg("query", "%o", "demo-fragile"), "www/demo-fragile")
		kit.Contains(s, s.rebuild(1, "", "misc/plain"), "no package of misc/plain is installed")
		s.pkg("unlock", "-y", "libdemo")
		s.rebuild(0, "misc/demo-ui@x11", "misc/demo-ui")
		s.rebuildsOnce("devel/libdemo")
	})
}

func TestThePlanBringsMissingDependencies(t *testing.T) {
	eachSystem(t, func(s *system) {
		s.pkg("delete", "-fy", "demo")
		s.pkg("delete", "-fy", "libdemo")
		s.edit("misc_demo-fragile_SET= LINKED\n")
		kit.Contains(s, s.rebuildsOnce("devel/libdemo misc/demo-fragile"), "dependencies: adds devel/libdemo", "misc/demo-fragile needs libdemo.so\n")
		kit.Equal(s, "automatic", s.pkg("query", "%a", "libdemo"), "1")
	})
}

// nextSecond waits until pkg would give a new install another time than the last.
func nextSecond(t kit.Failer) {
	now := time.Now().Unix()
	kit.Eventually(t, "the next second", func() bool { return time.Now().Unix() > now })
}

func TestAPortThatWasBuiltByHandNeedsNoAccept(t *testing.T) {
	eachSystem(t, func(s *system) {
		const dialog = "/var/db/ports/devel_libdemo/options"
		for _, place := range []struct {
			name       string
			edit, undo func()
		}{
			{"the config", func() { s.edit("devel_libdemo_SET= FAST\n") }, func() { s.edit("") }},
			{"make.conf", func() { s.putMakeConf("devel_libdemo_VARS= CFLAGS+=-DFAST\n", "") }, func() { s.putMakeConf("", "") }},
			{"a dialog", func() { s.put(dialog, "OPTIONS_FILE_SET+=FAST\n") }, func() { os.RemoveAll(s.top + "/var/db/ports/devel_libdemo") }},
		} {
			place.edit()
			s.buildByHand("devel/libdemo")
			kit.Contains(s, kit.Output(s, s.command("rebuild", "-n")), "Nothing to rebuild")
			place.undo()
			s.rebuild(0, "devel/libdemo")
			kit.Equal(s, "the flag from "+place.name, strings.Contains(s.says("demo"), "-DFAST"), false)
		}

		s.buildByHand("misc/demo-fragile")
		s.edit("devel_libdemo_SET= FAST\n")
		s.putMakeConf("misc_demo_VARS= CFLAGS+=-g\n", "")
		s.rebuildsOnce("devel/libdemo misc/demo")
	})
}

func TestAPackageFromARepositoryHasNoneOfTheSettings(t *testing.T) {
	liveSystem(t, func(s *system) {
		s.publish()
		s.edit("*/libdemo {CFLAGS+= -DMINE}\n")
		kit.Contains(s, s.rebuildsOnce("devel/libdemo"), "it came from the repository default, without your settings")
		kit.Contains(s, s.says("demo"), "-DMINE")

		s.pkg("install", "-fy", "libdemo")
		s.accept("devel/libdemo")
		s.rebuild(0, "")
		nextSecond(s)
		s.pkg("install", "-fy", "libdemo")
		kit.Contains(s, s.rebuild(0, "devel/libdemo"), "Reused: ")
	})
}

func TestTheNoteNeverStopsABuild(t *testing.T) {
	eachSystem(t, func(s *system) {
		note := func() string {
			s.buildByHand("misc/demo-data")
			_, value, _ := strings.Cut(s.pkg("query", "%At=%Av", "demo-data"), "buildflags=")
			return strings.Fields(value)[0]
		}
		s.edit("SECRET=swordfish\n")
		s.once()
		hash := note()
		kit.Equal(s, "the length of "+hash, len(hash), 32)

		record := s.cache + ".accepted"
		kit.Check(s, os.Remove(record))
		kit.Mkdir(s, record) // Not even root can write that.
		kit.Equal(s, "the note without a record", note(), hash)
		kit.Check(s, os.Remove(record))
		kit.Contains(s, kit.Output(s, s.command("rebuild", "-n", "misc/demo-data")), "Nothing to rebuild")

		s.env["BUILDFLAGSD"], s.env["BUILDFLAGS_VERIFY"] = s.root+"/removed", "never"
		kit.Equal(s, "the note without the program", note(), "unknown")
		kit.Contains(s, kit.Output(s, s.command("rebuild", "-n", "misc/demo-data")), "its old settings are not known")
	})
}

func TestAcceptFailsIfPkgDoes(t *testing.T) {
	h := smallHost(t)
	h.env["PKG_BIN"] = h.put("/usr/bin/broken-pkg", "#!/bin/sh\necho database is locked >&2\nexit 1\n")
	kit.Contains(t, h.fails("affected", "-accept"), "database is locked")
	kit.Equal(t, "a record", kit.Exists(h.cache+".accepted"), false)
}

func TestAnOverlayAndATreeInMakeConfServeEveryCommand(t *testing.T) {
	h := smallHost(t)
	h.settings("")
	patched := strings.Replace(kit.Read(h.tree+"/devel/libffi/Makefile"), "PORTVERSION", "OPTIONS_DEFINE=MINE\nPORTVERSION", 1)
	h.put("/usr/overlay/devel/libffi/Makefile", patched)
	h.put("/usr/overlay/devel/own/Makefile", patched)
	h.putMakeConf("PORTSDIR="+h.tree+"\nTOP="+h.top+"\n.if !defined(NEVER)\nOVERLAYS=${TOP}/usr/overlay\n.endif\n", "")
	h.edit("devel_libffi_SET= MINE\ndevel_own_SET= MINE\n")
	kit.Equal(t, "the list", kit.Output(t, h.command("affected", "-rebuild", "-from", os.DevNull)), "devel/libffi\ndevel/own\n")
	kit.Contains(t, kit.Output(t, h.command("explain", "own", "MINE")), h.top+"/usr/overlay/devel/own", "MINE is on")
	kit.Equal(t, "findings", kit.Output(t, h.command("check", "-make", "-strict")), "")
}

func TestRebuildWorksWithAReleasedRecordOrNone(t *testing.T) {
	s := smallSystem(t)
	s.edit("CFLAGS+=-g\n")
	s.rebuild(0, "devel/libdemo misc/demo misc/demo-fragile misc/demo-ui@x11")
	for _, format := range []string{"format1", "format2", "format3"} {
		for name := range strings.FieldsSeq(s.pkg("query", "-a", "%n")) {
			s.pkg("annotate", "-qy", "-D", name, "buildflags") // As those releases built it.
		}
		record := strings.ReplaceAll(kit.Read("testdata/"+format+"/flags.mk.accepted"), `"/etc/make.conf"`, strconv.Quote(s.makeConf))
		kit.Write(t, s.cache+".accepted", record)
		s.edit("CFLAGS+=-g\n*/libdemo {CFLAGS+= -D" + format + "}\n")
		s.rebuildsOnce("devel/libdemo")
	}

	kit.Check(t, os.Remove(s.cache+".accepted"))
	s.edit("")
	kit.Contains(t, kit.Output(t, s.command("rebuild", "-n")), "1 to compile\n", "devel/libdemo\n      its old settings are not known")
}

func TestRebuildFinishesAListOfLeftovers(t *testing.T) {
	s := smallSystem(t)
	old := s.prefix + "/lib/libdemo.so.1"
	library := kit.Read(old)
	s.edit("devel_libdemo_SET= V2\n")
	s.buildByHand("devel/libdemo")
	s.age(time.Hour, kit.Write(t, old, library))
	info, err := os.Stat(old)
	kit.Check(t, err)
	const list = `{"format":1,"sets":[{"successor":"libdemo","time":%d,"prefix":%q,"provided":["libdemo.so.1"],` +
		`"files":[{"path":%q,"size":%d,"modified":%d}]}]}`
	kit.Write(t, s.cache+".leftovers", fmt.Sprintf(list, time.Now().Unix(), s.prefix, old, info.Size(), info.ModTime().Unix()))

	s.rebuild(0, "", "misc/demo-data")
	s.says("demo")
	kit.Contains(t, s.rebuildsOnce("misc/demo"), "it needs libdemo.so.1, which libdemo no longer has")
	kit.Equal(t, "the library or the list", kit.Exists(old) || kit.Exists(s.cache+".leftovers"), false)
}

func TestAConfigFromBeforeTheSetupCountsAsNotBuilt(t *testing.T) {
	s := smallSystem(t)
	kit.Check(t, os.Remove(s.cache+".accepted"))
	s.put("/etc/make.conf", "")
	for name := range strings.FieldsSeq(s.pkg("query", "-a", "%n")) {
		s.pkg("annotate", "-qy", "-D", name, "buildflags")
	}
	s.edit("devel_libdemo_SET= FAST\n")
	kit.Contains(t, s.rebuild(1, ""), "a build would not get your settings", "run buildflagsd setup")
	kit.Run(s.command("setup", "-mk", s.root+"/buildflags.mk"))
	s.rebuildsOnce("devel/libdemo")
}

func TestRebuildSaysWhatItLacks(t *testing.T) {
	s := smallSystem(t)
	s.edit("devel_libdemo_SET= FAST\n")
	before := s.state()
	says := func(text string, args ...string) {
		said := s.fails(append([]string{"rebuild", "-y"}, args...)...)
		kit.Contains(t, said, text)
		kit.Equal(t, "lines in "+said, strings.Count(said, "\n"), 1)
	}
	says("there is no "+s.root+"/none/Mk/bsd.port.mk", "-tree", s.root+"/none")
	s.env["PKG_BIN"] = s.root + "/none"
	says("this needs pkg")
	delete(s.env, "PKG_BIN")
	delete(s.env, "INSTALL_AS_USER")
	if os.Geteuid() == 0 {
		s.becomeNobody()
	}
	says("only root can replace packages")
	kit.Contains(t, kit.Output(t, s.command("rebuild", "-n")), "option FAST")
	kit.Equal(t, "the system", s.state(), before)
}

// putDataPort adds a port that installs one file.
func (s *system) putDataPort(name, text string) {
	s.put("/usr/ports/misc/"+name+"/Makefile", "PORTNAME?="+name+"\n"+`.include "../demo/demo.mk"
NO_ARCH=yes
NO_BUILD=yes
`+text+`
PLIST_FILES=share/${PKGBASE}.txt
do-install:
	echo ${CONTENT} >${STAGEDIR}${PREFIX}/share/${PKGBASE}.txt
.include <bsd.port.mk>
`)
}

func TestTheOrderFollowsNamesAndNotTestDependencies(t *testing.T) {
	liveSystem(t, func(s *system) {
		// As with Perl and Ruby, the default version has the bare name.
		for _, version := range []string{"1", "2"} {
			s.putDataPort("tongue"+version, "TONGUE?=1\n.if ${TONGUE} == "+version+"\nPORTNAME=tongue\n.endif\nNO_PACKAGE=not to be handed on")
		}
		s.putDataPort("a-speaker", "TONGUE?=1\nRUN_DEPENDS=tongue>0:misc/tongue${TONGUE}\nTEST_DEPENDS=x:misc/plain")
		s.makeIn("misc/a-speaker", "install", "clean")
		s.edit("TONGUE=2\n")
		kit.Contains(s, s.rebuildsOnce("misc/tongue1 misc/tongue2 misc/a-speaker"), "misc/a-speaker needs tongue>0\n")
		kit.Equal(s, "the default's origin", s.pkg("query", "%o", "tongue"), "misc/tongue2")
	})
}

func TestAStepThatCannotGetItsDependencyIsPassedOver(t *testing.T) {
	liveSystem(t, func(s *system) {
		s.putDataPort("db1", "")
		s.putDataPort("db2", "CONFLICTS_INSTALL=db[13]")
		s.putDataPort("client", "DB?=1\nRUN_DEPENDS=db${DB}>0:misc/db${DB}")
		s.putDataPort("old", "FLAVORS=new ${ALL_FLAVORS:Dold}\nold_PKGNAMESUFFIX=-old")
		s.makeIn("misc/client", "install", "clean")
		s.env["ALL_FLAVORS"] = "yes"
		s.makeIn("misc/old@old", "install", "clean")
		delete(s.env, "ALL_FLAVORS")
		s.pkg("lock", "-y", "dl1-demo-module")
		s.edit("DB=2\nDEMO_LANG=2\n*/old {CONTENT=x}\n")
		kit.Contains(s, s.rebuild(0, ""),
			"misc/client: it needs misc/db2, and it conflicts with the installed db1",
			"misc/demo-tool: it needs devel/demo-module@dl2, which is passed over",
			"misc/old@old: make refuses it: Unknown flavor")
	})
}

func TestABuildByHandCountsFromWhenItBegan(t *testing.T) {
	eachSystem(t, func(s *system) {
		s.makeIn("misc/demo-fragile", "package")
		s.edit("*/demo-fragile {CFLAGS+= -DLATE}\n")
		s.makeIn("misc/demo-fragile", "deinstall", "install", "clean")
		kit.Contains(s, s.rebuildsOnce("misc/demo-fragile"), "CFLAGS: adds -DLATE, buildflags.conf:1")

		s.edit(kit.Read(s.source) + "devel_libdemo_SET= V2\n")
		s.buildByHand("devel/libdemo")
		if s.pkg("query", "%dn", "demo") == "" {
			s.Skip("this framework records no dependency on a library")
		}
		kit.Contains(s, s.rebuildsOnce("misc/demo"), "it needs libdemo.so.1, which libdemo no longer has")
	})
}
