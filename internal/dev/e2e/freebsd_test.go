package e2e

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
)

// These hold traits of FreeBSD and DragonFly that Linux and its make do not show by themselves.

// moveCtimes does what UFS with soft updates does some time after a rename.
func (s *site) moveCtimes(tops ...string) {
	for _, top := range tops {
		kit.Check(s, filepath.WalkDir(top, func(path string, entry fs.DirEntry, err error) error {
			if info, statErr := os.Stat(path); statErr == nil && !info.IsDir() {
				os.Chmod(path, info.Mode()) // The daemon may just be replacing its lease.
			}
			return err
		}))
	}
}

func TestALateCtimeIsNoChange(t *testing.T) {
	eachHost(t, func(h *host) {
		other := h.putCompiler("/usr/opt/bin/cc", "99.0.0")
		h.configure("presets = true")
		daemon := h.startDaemon()
		daemon.log.Await(h, "presets published")
		h.moveCtimes(filepath.Dir(h.cache), h.top+"/var/run/buildflagsd", h.tree+"/Mk", h.makeConf, h.top+"/usr/include/sys/param.h")
		h.edit("CC=" + other + "\n") // The daemon looks for this after all its inputs.
		daemon.log.Await(h, "CC="+other)
		reasons := func() string {
			return strings.Join(regexp.MustCompile(`because="[^"]*" after=\S+`).FindAllString(daemon.log.String(), -1), "\n")
		}
		kit.Equal(h.T, "why it probed again", reasons(), `because="the config names other compilers" after=100ms`)

		param := h.top + "/usr/include/sys/param.h"
		info, err := os.Stat(param)
		kit.Check(h, err)
		staged := kit.Write(h, param+".new", "#define __FreeBSD_version 1400098\n")
		kit.Check(h, os.Chtimes(staged, info.ModTime(), info.ModTime()))
		kit.Check(h, os.Rename(staged, param))
		daemon.log.Await(h, param+` has changed" after=150ms`)
		kit.Eventually(h, "new presets", func() bool {
			return strings.HasPrefix(h.value(compiled, "${OSVERSION} ${.BFD.presets}"), "1400098 kernel world")
		})
	})
}

func TestALateCtimeDoesNotOutdateTheDaemon(t *testing.T) {
	s := newSite(t)
	s.program = s.root + "/buildflagsd"
	kit.Output(t, s.exec("cp", program, s.program))
	s.startDaemon()
	s.moveCtimes(s.program)
	kit.Contains(t, kit.Output(t, s.command("status", "-json")), `"daemon_outdated": false`)
}

func TestNoQuestionGoesOnMakesCommandLine(t *testing.T) {
	eachHost(t, func(h *host) {
		log := h.root + "/arguments"
		h.env["BMAKE"] = h.put("/usr/opt/make", "#!/bin/sh\necho \"$*\" >>"+log+"\nexec "+h.bmake+" \"$@\"\n")
		h.put("/var/db/ports/lang_python39/options", "OPTIONS_FILE_SET+=LTO\n")
		kit.Write(h, h.makeConf, "MINE=${CFLAGS}\n"+kit.Read(h.makeConf))
		kit.Equal(h.T, "the list", h.rebuilds("", "OPTIONS_UNSET+= NLS\n*/lang/python39 {CFLAGS+=-g}\n", "lang/python39", "devel/libffi"), kit.Result{Stdout: "lang/python39\n"})
		for _, args := range [][]string{
			{"check", "-make"}, {"explain", "lang/python39"}, {"status"}, {"import", "-from", "options", h.top + "/var/db/ports"}, {"setup", "-adopt", "-n", "-mk", h.root + "/buildflags.mk"},
		} {
			kit.Write(h, log, "")
			kit.Run(h.command(args...))
			kit.Contains(h, kit.Read(log), "-v ")
			kit.Equal(h.T, "on the command line of "+args[0], regexp.MustCompile(`\$|python|CFLAGS|db/ports`).FindString(kit.Read(log)), "")
		}
	})
}

func TestWhatAFrameworkHasWrittenInNeedsNoPreset(t *testing.T) {
	h := smallHost(t)
	h.put("/usr/ports/Mk/bsd.port.mk", `.if !defined(ARCH)
ARCH=x86_64
.endif
.if !defined(OPSYS)
OPSYS!=`+h.top+`/usr/bin/uname -s
.endif
_OSRELEASE?=${.MAKE.DF.OSREL}-DPORTS
.if !defined(OSVERSION)
OSVERSION=9999999
_EXPORTED_VARS+=OSVERSION
.endif
_CCVERSION_${CC:hash}=8.3
all:
`)
	h.configure("presets = true")
	h.once()
	kit.Equal(t, "presets", h.taken(), "kernel")
}
