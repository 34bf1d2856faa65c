package e2e

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	kit "buildflagsd/internal/dev/testkit"
)

const (
	compiled   = "misc/compiled"
	allPresets = "kernel world pkg CC=cc CXX=c++"
)

// sees returns what a port makes of its host, errors included.
func (h *host) sees(args ...string) kit.Result {
	for name := range strings.FieldsSeq("ARCH OPSYS OSREL OSVERSION IGNORE _PKG_VERSION MAKE_JOBS_NUMBER PERL5_DEFAULT CC COMPILER_VERSION ALT_COMPILER_VERSION COMPILER_FEATURES") {
		args = append(args, "-V", name+"=${"+name+"}")
	}
	result := kit.Run(h.portMake(compiled, args...))
	result.Stderr = hookInTrace.ReplaceAllString(result.Stderr, "")
	return result
}

// After an error, a make of 2025 lists the files that led there.
var hookInTrace = regexp.MustCompile(`\tin \S+-presets\.d/Mk/bsd\.port\.mk:\d+\n`)

func (h *host) truth(args ...string) kit.Result {
	return h.sees(append(args, "BUILDFLAGS_PRESETS=no")...)
}

func (h *host) taken(args ...string) string {
	return kit.Fold(kit.Run(h.portMake(compiled, append(args, "-V", "${.BFD.presets}")...)).Stdout)
}

func (h *host) withPresets(more string) {
	h.configure("presets = true\n" + more)
	kit.Output(h, h.command("-once"))
	kit.Contains(h, h.taken(), "kernel world")
}

func TestPresetsYieldToTheCaller(t *testing.T) {
	eachHost(t, func(h *host) {
		other := h.putCompiler("/usr/opt/bin/cc", "99.0.0")
		h.put("/usr/opt/sysroot/usr/include/sys/param.h", "#define __FreeBSD_version 1500000\n")
		h.put("/usr/opt/local/sbin/pkg-static", "#!/bin/sh\nif [ $1 = -v ]; then echo 1.0; else echo '<'; fi\n")
		h.edit("")
		h.withPresets("")
		kit.Equal(h.T, "presets", h.taken(), allPresets)
		usual := h.truth()
		kit.Equal(h.T, "with presets", h.sees(), usual)
		for _, setting := range []string{
			"UNAME_r=14.1-RELEASE", "UNAME_r=13.2-RELEASE", "UNAME_p=i386", "UNAME_s=DragonFly", "ARCH=i386", "OSVERSION=1400001", "OSVERSION=1302001",
			"CC=" + other, "PATH=" + filepath.Dir(other) + ":" + h.env["PATH"], "CROSS_SYSROOT=" + h.top + "/usr/opt/sysroot", "LOCALBASE=" + h.top + "/usr/opt/local",
		} {
			kit.Equal(h.T, setting+" changes something", h.truth(setting) != usual, true)
			kit.Equal(h.T, setting+" on the command line", h.sees(setting), h.truth(setting))
			was := maps.Clone(h.env)
			name, value, _ := strings.Cut(setting, "=")
			h.env[name] = value
			kit.Equal(h.T, setting+" in the environment", h.sees(), h.truth())
			h.env = was
		}
		if taskset, err := exec.LookPath("taskset"); err == nil {
			cpus := kit.Output(h, h.exec(taskset, "-c", "0", h.bmake, "-C", h.tree+"/"+compiled, "-V", "${MAKE_JOBS_NUMBER} ${.BFD.presets}"))
			kit.Equal(h.T, "on one CPU", kit.Fold(cpus), "1 "+allPresets)
		}

		h.put("/usr/ports/"+compiled+"/Makefile", "CC="+other+"\n"+kit.Read(h.tree+"/"+compiled+"/Makefile"))
		kit.Contains(h, h.sees().Stdout, "\nCOMPILER_VERSION=99")
	})
}

func TestTheConfigsCompilersArePresetToo(t *testing.T) {
	eachHost(t, func(h *host) {
		other, script := h.putCompiler("/usr/opt/bin/cc", "99.0.0"), h.put("/usr/opt/bin/wrapper", "#!/bin/sh\nexec cc \"$@\"\n")
		h.edit("*/compiled {CC=" + other + "}\n*/plain {CC=" + script + "}\n")
		h.configure("presets = true")
		kit.Contains(h, kit.Run(h.command("-once")).Stderr, script+" is a wrapper")
		h.once() // It has been said.
		kit.Contains(h, h.taken(), "CC="+other)
		kit.Equal(h.T, "the port", h.sees(), h.truth())

		// Make's commands still get the PATH of the environment.
		h.edit("PATH=" + h.env["PATH"] + "\n")
		h.env["PATH"] = filepath.Dir(other) + ":" + h.env["PATH"]
		kit.Equal(h.T, "under a PATH that only make has", h.sees(), h.truth())
	})
}

func TestAPortMayChangePathAfterItsFirstLines(t *testing.T) {
	eachHost(t, func(h *host) {
		change := "PATH:=" + filepath.Dir(h.putCompiler("/usr/opt/bin/cc", "99.0.0")) + ":${PATH}\n.export PATH\n"
		h.withPresets("")
		makefile := kit.Read(h.tree + "/" + compiled + "/Makefile")
		afterOptions := func(lines string) {
			h.put("/usr/ports/"+compiled+"/Makefile", strings.Replace(makefile, ".include", ".include <bsd.port.options.mk>\n"+lines+".include", 1))
		}
		afterOptions(change)
		kit.Contains(h, h.sees().Stdout, "\nCOMPILER_VERSION=99")
		afterOptions("")
		kit.Contains(h, h.taken(), "kernel", "CC=cc")
		kit.Equal(h.T, "with options", h.sees(), h.truth())
		h.put("/usr/ports/"+compiled+"/Makefile", makefile)
		h.put("/usr/ports/"+compiled+"/Makefile.local", change)
		kit.Contains(h, h.sees().Stdout, "\nCOMPILER_VERSION=99")
	})
}

// The sub-makes of a walk take no presets, and so need all that the framework would have exported.
func TestAWalkOfTheDependenciesExportsTheCompilersAnswers(t *testing.T) {
	eachHost(t, func(h *host) {
		h.withPresets("")
		ask := func(expression string, args ...string) string {
			return h.value(compiled, expression, append(args, "-f", h.tree+"/Mk/bsd.port.mk", "PORTSDIR="+h.tree, "_PORTS_ENV_CHECK=1", "USES=compiler:features")...)
		}
		kit.Contains(h, ask("${.BFD.presets}"), "CC=cc")
		asked := ask("${PORTS_ENV_VARS}", "BUILDFLAGS_PRESETS=no")
		kit.Contains(h, asked, "_CCVERSION_")
		kit.Contains(h, ask("${PORTS_ENV_VARS}"), strings.Fields(asked)...)
	})
}

func TestALaterPortsdirIsKept(t *testing.T) {
	eachHost(t, func(h *host) {
		h.put("/usr/share/mk/bsd.port.mk", "PORTSDIR?=${.CURDIR:H:H}\n.include \"${PORTSDIR}/Mk/bsd.port.mk\"\n")
		kit.Link(h.T, h.tree, h.top+"/var/other")
		h.putMakeConf("", "PORTSDIR?="+h.top+"/var/other\n")
		h.configure("presets = true")
		kit.Contains(h.T, kit.Run(h.command("-once")).Stderr, "move that line up")
		kit.Equal(h.T, "PORTSDIR", h.value(compiled, "${PORTSDIR}"), h.top+"/var/other")
	})
}

var upgrades = []struct {
	name  string
	apply func(h *host)
}{
	{"the world", func(h *host) { h.put("/usr/include/sys/param.h", "#define __FreeBSD_version 1401000\n") }},
	{"the compiler", func(h *host) { h.putCompiler("/usr/bin/cc", "20.1.0") }},
	{"a link to the compiler", func(h *host) {
		next := h.putCompiler("/usr/opt/cc21", "21.1.0")
		info, _ := os.Stat(h.top + "/usr/bin/cc")
		kit.Check(h, os.Chtimes(next, info.ModTime(), info.ModTime()))
		kit.Link(h, next, h.top+"/usr/bin/cc")
	}},
	{"a second compiler", func(h *host) { h.putCompiler("/usr/bin/clang", "18.1.0") }},
	{"perl installed", func(h *host) { h.put("/usr/local/bin/perl", "#!/bin/sh\necho 5.38.2\n") }},
	{"perl", func(h *host) { h.put("/usr/local/bin/perl", "#!/bin/sh\necho 5.40.0\n") }},
	{"pkg", func(h *host) {
		h.put("/usr/local/sbin/pkg-static", "#!/bin/sh\ncase $1$4 in -v) echo 2.0.1 ;; *9.0) echo '<' ;; *) echo '>' ;; esac\n")
	}},
	{"the kernel, at a boot", func(h *host) {
		h.put("/etc/kernel-release", "14.1-RELEASE\n")
		kit.Check(h, os.RemoveAll(h.top+"/var/run/buildflagsd"))
	}},
	{"the tree, which wants a newer pkg", func(h *host) {
		framework := regexp.MustCompile(`(?m)^MINIMAL_PKG_VERSION=.*`).ReplaceAllString(kit.Read(h.tree+"/Mk/bsd.port.mk"), "MINIMAL_PKG_VERSION=9.0")
		h.put("/usr/ports/Mk/bsd.port.mk", framework)
	}},
}

func TestPresetsFollowUpgrades(t *testing.T) {
	eachHost(t, func(h *host) { h.followUpgrades("daemon") })
}

func TestSoakPresetsFollowUpgradesWithoutADaemon(t *testing.T) {
	t.Parallel()
	for _, how := range []string{"stopped", "once", "once with mtime"} {
		t.Run(how, func(t *testing.T) { eachHost(t, func(h *host) { h.followUpgrades(how) }) })
	}
}

// followUpgrades applies each upgrade in turn, and compares a port with and without presets.
func (h *host) followUpgrades(how string) {
	if h.preamble = withoutMtime; strings.HasSuffix(how, "mtime") {
		h.preamble = ""
		h.useMtime()
	}
	h.putMakeConf("", "")
	h.configure("presets = true")
	isBack := func() bool { return strings.Contains(h.taken(), "CC=cc") }
	refresh := map[string]func(){
		"daemon":  func() {},
		"stopped": func() { d := h.startDaemon(); d.log.Await(h, "presets published"); d.end(syscall.SIGTERM) },
	}[how]
	if refresh == nil {
		refresh = func() { kit.Equal(h.T, "exit code", kit.Run(h.command("-once")).Code, 0) }
	} else if how == "daemon" {
		h.startDaemon()
	}
	refresh()
	kit.Eventually(h, "the presets", isBack)
	before := h.truth()
	for _, upgrade := range upgrades {
		upgrade.apply(h)
		truth := h.truth()
		kit.Equal(h.T, upgrade.name+" changes something", truth != before, true)
		if before = truth; how == "daemon" { // Its lease allows the time to notice.
			kit.Eventually(h, "the truth after "+upgrade.name, func() bool { return h.sees() == truth })
		}
		kit.Equal(h.T, upgrade.name, h.sees(), truth)
		refresh()
		kit.Eventually(h, "presets after "+upgrade.name, isBack)
		kit.Equal(h.T, upgrade.name+", with new presets", h.sees(), truth)
	}
	kit.Contains(h, before.Stdout, "IGNORE=pkg")
}

func TestKernelAndWorldThatDisagreeStayAnError(t *testing.T) {
	eachHost(t, func(h *host) {
		h.withPresets("")
		h.put("/etc/kernel-release", "15.0-RELEASE\n")
		kit.Check(h, os.RemoveAll(h.top+"/var/run/buildflagsd"))
		kit.Contains(h, h.sees().Stderr, "do not agree")
		h.startDaemon().log.Await(h, "do not agree")
		kit.Equal(h.T, "the port", h.sees(), h.truth())
		kit.Contains(h, kit.Output(h, h.command("status")), "presets: not in force", "do not agree")
		h.put("/usr/include/sys/param.h", "#define __FreeBSD_version 1500000\n")
		kit.Eventually(h, "the presets", func() bool { return h.taken() == allPresets })
	})
}

func TestPresetsDoNotLeak(t *testing.T) {
	eachHost(t, func(h *host) {
		h.edit("SEEN:=${ARCH:Unothing}\n")
		h.withPresets("[[output]]\nfile = 'output.conf'")
		kit.Equal(h.T, "the config", h.value(compiled, "${SEEN} ${ARCH}"), "nothing amd64")
		kit.Equal(h.T, "the output", strings.Contains(kit.Read(h.root+"/output.conf"), "amd64"), false)
		const port = "PORTNAME=a\nPORTVERSION=1\nCATEGORIES=misc\n.include <bsd.port.mk>\n"
		for _, dir := range []string{"../src/bin", "misc", "misc/plain/work", "misc/plain/work-py39/src", "distfiles/x", "Mk/Uses", "../other/misc/plain"} {
			h.put(filepath.Join("/usr/ports", dir, "Makefile"), port)
			kit.Equal(h.T, dir, h.value(dir, "${.BFD.presets}", "PORTSDIR="+h.tree), "")
		}
		h.put("/var/other/Mk/bsd.port.mk", "")
		kit.Equal(h.T, "another framework", h.value(compiled, "${ARCH:Unothing}", "PORTSDIR="+h.top+"/var/other"), "nothing")
		environment := kit.Output(h, h.portMake(compiled, "-f", h.put("/usr/opt/env.mk", port+"environment:\n\t@env\n"), "environment"))
		kit.Equal(h.T, "the environment", regexp.MustCompile(`_CCVERSION|CC_OUTPUT|presets`).FindString(environment), "")
	})
}

func TestSoakNothingSeesPresetsBeforeTheFrameworkWould(t *testing.T) {
	t.Parallel()
	for _, system := range []string{"with BSDPORTMK", "without"} {
		t.Run(system, func(t *testing.T) {
			eachHost(t, func(h *host) {
				if system == "without" {
					h.put("/usr/share/mk/bsd.port.mk", "PORTSDIR?=${.CURDIR:H:H}\n.include \"${PORTSDIR}/Mk/bsd.port.mk\"\n")
				}
				port := kit.Read(h.tree + "/" + compiled + "/Makefile")
				for _, early := range []string{".if defined(ARCH)\nIGNORE=early\n.endif\n", "OSVERSION?=1400001\n", ".if ${ARCH} == amd64\n.endif\n", "UNAME=echo\n"} {
					h.put("/usr/ports/"+compiled+"/Makefile", early+port)
					h.putMakeConf("", "")
					h.configure("presets = true")
					h.once()
					kit.Equal(h.T, "in the port: "+early, h.sees(), h.truth())
					h.put("/usr/ports/"+compiled+"/Makefile", port)
					kit.Equal(h.T, "presets", h.taken(), allPresets)
					kit.Equal(h.T, "the tree", h.value(compiled, "${PORTSDIR}"), h.tree)
					h.putMakeConf("", early)
					h.once()
					kit.Equal(h.T, "in make.conf: "+early, h.sees(), h.truth())
					kit.Equal(h.T, "for the framework's scripts: "+early, strings.Contains(h.taken("-f", os.DevNull, "_PORTS_ENV_CHECK=1", "PORTSDIR="+h.tree), "kernel"), false)
				}
				h.putMakeConf("", "# The end.\n")
				h.once()
				kit.Equal(h.T, "for the framework's scripts", h.taken("-f", os.DevNull, "_PORTS_ENV_CHECK=1", "PORTSDIR="+h.tree), allPresets)
			})
		})
	}
}

func TestABadProbeGivesNoPresetAndDelaysNoEdit(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ script, says string }{
		"hangs":     {"sleep 600", "did not end in time"},
		"fails":     {"exit 3", "a probe complained"},
		"mutters":   {"echo 1.0; echo oops >&2", "oops"},
		"dollar":    {`echo '1.0 $$'`, "characters that make would act on"},
		"hash":      {`echo '1.0 #'`, "characters that make would act on"},
		"quotes":    {`echo '"1.0"'`, "characters that make would act on"},
		"megabytes": {`[ $1 != --version ] || head -c 3000000 /dev/zero | tr '\0' x`, "has 3000000 bytes"},
		"no space":  {`[ $1 = --version ] && echo 1.0 || { echo error: disk full; exit 1; }`, "not over the standard"},
	} {
		t.Run(name, func(t *testing.T) {
			eachHost(t, func(h *host) {
				h.putBinary("/usr/bin/cc", c.script)
				h.configure(fmt.Sprintf("presets = true\nprobe_limit = %q", map[bool]string{true: "3s", false: "30s"}[name == "hangs"]))
				daemon := h.startDaemon()
				daemon.log.Await(h.T, c.says)
				kit.Equal(h.T, "presets", h.value("misc/plain", "${.BFD.presets}"), "kernel world pkg CXX=c++")
			})
		})
	}
	t.Run("during a hang", func(t *testing.T) {
		eachHost(t, func(h *host) {
			started := kit.Mkdir(h.T, h.root+"/tmp") + "/started"
			h.putBinary("/usr/bin/cc", "id -u >"+started+"; env >>"+started+"; echo end >>"+started+"; sleep 600")
			h.env["SECRET"] = "hush"
			h.configure("presets = true\nprobe_limit = '1h'")
			daemon := h.startDaemon()
			kit.Eventually(h.T, "the probe", func() bool { return strings.HasSuffix(kit.Read(started), "end\n") })
			h.edit("A=edited\n")
			h.awaitCache("A=edited")
			kit.Equal(h.T, "root, or our environment", regexp.MustCompile(`^0\n|hush`).FindString(kit.Read(started)), "")
			kit.Equal(h.T, "exit code", daemon.end(syscall.SIGTERM), 0)
		})
	})
}

func TestWithTheDaemonAPortStartsNoProbe(t *testing.T) {
	eachHost(t, func(h *host) {
		log := h.root + "/commands"
		shell := h.put("/usr/opt/sh", "#!/bin/sh\necho >>"+log+"\nexec /bin/sh \"$@\"\n")
		h.putMakeConf(".if defined(COUNT)\n.SHELL: name=sh path="+shell+"\n__MAKE_SHELL="+shell+"\n.endif\n", "")
		h.age(time.Minute, h.source)
		h.configure("presets = true")
		daemon := h.startDaemon()
		daemon.log.Await(h, "presets published")
		shells := func(origin string, args ...string) int {
			kit.Write(h, log, "")
			h.value(origin, "PKGNAME", append(args, "-DCOUNT", "HAVE_COMPAT_IA32_KERN=YES")...) // A kernel's no is never kept.
			return len(kit.Read(log))
		}
		kit.Equal(h.T, "shells without presets", shells(compiled, "BUILDFLAGS_PRESETS=no") > 10, true)
		for _, origin := range []string{compiled, "misc/plain"} {
			kit.Equal(h.T, "shells for the CPU count", shells(origin), 1)
			kit.Equal(h.T, "shells with that given", shells(origin, "MAKE_JOBS_NUMBER=2"), 0)
		}
		kit.Contains(h, kit.Output(h, h.command("status")), "presets: in force for kernel, world, pkg, CC=cc, CXX=c++")

		h.configure("")
		kit.Check(h, daemon.Process.Signal(syscall.SIGHUP))
		kit.Eventually(h, "the end of the presets", func() bool { return h.taken() == "" })
		kit.Contains(h, kit.Output(h, h.command("status")), "presets: not in force: they are off")
		kit.Contains(h, kit.Run(h.command("setup", "-mk", h.root+"/buildflags.mk")).Stderr, "setup -presets")
	})
}

func TestAReleasedLoaderGoesWithoutPresets(t *testing.T) {
	eachHost(t, func(h *host) {
		h.withPresets("")
		want := h.sees()
		kit.Link(h.T, program, h.root+"/buildflagsd")
		kit.Write(h.T, h.root+"/buildflags.mk", h.released("buildflags.mk"))
		kit.Equal(h.T, "the port", h.sees(), want)
		kit.Contains(h.T, kit.Output(h.T, h.command("status")), "buildflags.mk is from a release without them")
	})
}

// variables returns all that a port has at the end, but for the presets' own names and make's bookkeeping.
func (h *host) variables(origin string, args ...string) map[string]string {
	own := regexp.MustCompile(`^(\.|MFLAGS|PORTS_ENV_VARS$|_BUILDFLAGS_CHECKED$|CONFIGURE_MAX_CMD_LEN$|(_OBJC)?_(ALT)?CCVERSION|_CXXINTERNAL|(CC_)?OUTPUT_)`)
	result := kit.Run(h.portMake(origin, append(args, "-dg1", "-V", "${PKGNAME} ${IGNORE} ${COMPILER_FEATURES} ${CONFIGURE_ENV} ${MAKE_ENV} ${_UNIFIED_DEPENDS}")...))
	complaints, dump, _ := strings.Cut(hookInTrace.ReplaceAllString(result.Stderr, ""), "#*** ")
	values := map[string]string{"result": fmt.Sprint(result.Code, complaints, result.Stdout)}
	for _, match := range regexp.MustCompile(`(?m)^(\S+) += (.*)$`).FindAllStringSubmatch(dump, -1) {
		if !own.MatchString(match[1]) {
			values[match[1]] = regexp.MustCompile(`\$\{:U\}|\d{4}-\d\d-\d\dT[\d:]+Z|# \(ends with space\)`).ReplaceAllString(match[2], "")
		}
	}
	return values
}

// origins returns all ports of a small tree. Of a whole one it returns those that the tests name, and some 150 others.
func (h *host) origins() []string {
	makefiles := h.entries(h.tree + "/[a-z]*/*")
	makefiles = slices.DeleteFunc(makefiles, func(path string) bool { return filepath.Base(path) != "Makefile" })
	var origins []string
	for i, makefile := range makefiles {
		origin := strings.TrimPrefix(filepath.Dir(makefile), h.tree+"/")
		isNamed := slices.Contains(somePorts, origin) || slices.Contains([]string{"lang/python", "misc/flavored", "shells/bash"}, origin)
		if isNamed || i%max(1, len(makefiles)/150) == 0 {
			origins = append(origins, origin)
		}
	}
	return origins
}

func TestEveryPortIsTheSameWithPresets(t *testing.T) {
	eachHost(t, func(h *host) {
		h.withPresets("")
		compared := 0
		for _, origin := range h.origins() {
			with := h.variables(origin)
			h.env["BUILDFLAGS_PRESETS"] = "no"
			if diff := cmp.Diff(h.variables(origin), with); diff != "" {
				h.Errorf("%s, with %d variables:\n%s", origin, len(with), diff)
			}
			delete(h.env, "BUILDFLAGS_PRESETS")
			compared += len(with)
		}
		kit.Equal(h.T, "the ports have variables", compared > 20*len(h.origins()), true)
	})
}
