package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"buildflagsd/internal/host/ports"
)

const (
	tree        = "/usr/ports"
	insideMark  = "BENCH_ON_PORTS_HOST"
	tinyPort    = "misc/tiny"
	portsSource = "/usr/local/etc/buildflags.conf"
)

// isOnPortsHost is false outside the throwaway host. There it runs that part again, inside.
func (b *bench) isOnPortsHost(part string) bool {
	if os.Getenv(insideMark) == "" {
		if os.Getenv("PORTS_TREE") == "" {
			fmt.Printf("\n%s: skipped, since PORTS_TREE names no tree\n", part)
			return false
		}
		cmd := exec.Command("sh", "scripts/ports-host.sh", os.Getenv("PORTS_TREE"), must(os.Executable()), b.program, part)
		cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), insideMark+"=yes"), os.Stdout, os.Stderr
		check(cmd.Run())
		return false
	}
	os.Unsetenv("AWK")                                     // It is for bsda2, and the framework would take it too.
	if compiler := os.Getenv("PORTS_CC"); compiler != "" { // Such as clang, which FreeBSD has.
		links := map[string]string{"/usr/bin/cc": compiler, "/usr/bin/c++": strings.Replace(compiler, "clang", "clang++", 1)}
		for link, target := range links {
			check(os.Remove(link))
			check(os.Symlink(must(exec.LookPath(target)), link))
		}
	}
	version, _, _ := strings.Cut(b.run("/", "cc", "--version"), "\n")
	fmt.Println("cc:", version)
	writeTinyPort()
	return true
}

func (b *bench) evaluatingPorts(c *contender) []string {
	const most = 100 // In a whole tree, so many stand for all.
	all := ports.Origins(tree)
	var some []string
	for i := 0; i < len(all); i += max(1, len(all)/most) {
		some = append(some, all[i])
	}
	return slices.DeleteFunc(some, func(origin string) bool {
		return !portsTree.IsPort(origin) || b.portMake(c, origin, "-V", "PKGNAME").Run() != nil
	})
}

func (b *bench) realPorts() {
	if !b.isOnPortsHost("ports") {
		return
	}
	all := b.portContenders()
	origins := b.evaluatingPorts(all[1])
	evaluate := func(c *contender, origin string) string {
		return output(b.portMake(c, origin, "-V", "PKGNAME", "-V", "COMPILER_FEATURES"))
	}
	for _, job := range []struct {
		name    string
		rounds  int
		origins []string
		run     func(c *contender, origin string) string
	}{
		{"a simple port, devel/pkgconf", 101, []string{"devel/pkgconf"}, evaluate},
		{"a compiler port, " + tinyPort, 11, []string{tinyPort}, evaluate},
		{fmt.Sprintf("%d ports from all over the tree", len(origins)), 3, origins, evaluate},
		{"all-depends-list of lang/python39", 5, []string{"lang/python39"}, func(c *contender, origin string) string {
			return output(b.portMake(c, origin, "all-depends-list"))
		}},
		{"stage of " + tinyPort, 5, []string{tinyPort}, b.stage},
		{"a make outside the tree", 301, []string{"../share"}, func(c *contender, dir string) string {
			return output(b.portMake(c, dir, "-f", os.DevNull, "-V", "CC"))
		}},
	} {
		if strings.HasPrefix(job.name, "stage") && !b.canCompile() {
			fmt.Println("\nstage: skipped, since cc makes no programs")
			continue
		}
		fmt.Println("\n" + job.name)
		first := map[int]string{}
		race(all, job.rounds, len(job.origins), "plain", "limit", func(c *contender, step int) {
			got := job.run(c, job.origins[step])
			if want, known := first[step]; known && got != want {
				log.Panicf("%s gave\n%s\nand another\n%s", c.name, got, want)
			}
			first[step] = got
		})
	}
	fmt.Println("\nthe daemon, without and with presets")
	var idlers sync.WaitGroup
	for i, daemon := range b.daemons {
		idlers.Go(func() {
			time.Sleep(time.Duration(i) * time.Second) // They print in order.
			b.idleCosts(daemon)
		})
	}
	idlers.Wait()
}

var exportLine = regexp.MustCompile(`(?m)^export (\S+?)="(.*)"$`)

// portContenders returns plain make.conf first, and then the limit: the framework's own answers, pasted in unchecked.
func (b *bench) portContenders() []*contender {
	source := write(portsSource, config(tree, 30))
	past := time.Now().Add(-time.Hour)
	check(os.Chtimes(source, past, past))
	plain := b.run("/", b.program, "translate", source) + "\n"
	script := b.command("/", "sh", tree+"/Mk/Scripts/ports_env.sh")
	script.Env = append(script.Env, "SCRIPTSDIR="+tree+"/Mk/Scripts", "PORTSDIR="+tree, "MAKE=make")
	// As poudriere does it. The script asks as a package builder, so it leaves the check of pkg to us.
	pasted := exportLine.ReplaceAllString(strings.ReplaceAll(output(script), "#", `\#`), "$1=$2") + "_PKG_CHECKED=1\n"

	all := []*contender{
		conf("plain make.conf", plain), conf("ports_env.sh pasted", plain+pasted), b.ourContender("ours", "", true),
		b.ourContender("ours, presets", "presets = true\n", true), b.ourContender("presets, no daemon", "presets = true\n", false),
	}
	// The limit has the CPU count pasted in too.
	withJobs := *all[3]
	withJobs.name, withJobs.args = "presets, jobs given", []string{"MAKE_JOBS_NUMBER=2"}
	all = append(all, &withJobs)
	if b.bsda2 != "" {
		all = append(all, conf("bsda2", b.bsda2Makefile("/var/db", source)))
	}
	return all
}

func conf(name, text string) *contender {
	return &contender{name: name, makefile: write(filepath.Join("/etc/bench", strings.ReplaceAll(name, " ", "")), text)}
}

func (b *bench) ourContender(name, settings string, daemon bool) *contender {
	dir := "/var/db/" + strings.NewReplacer(" ", "", ",", "").Replace(name)
	toml := write(dir+"/toml", settings+fmt.Sprintf("cache = %q\n", dir+"/flags.mk"))
	loader := write(dir+"/buildflags.mk", b.run("/", b.program, "mk", "-config", toml)+"\n")
	c := conf(filepath.Base(dir), fmt.Sprintf(".include %q\n", loader))
	c.name, c.settings = name, toml
	cmd := b.command("/", b.program, "-config", toml, fmt.Sprint("-once=", !daemon))
	if cmd.Env = append(cmd.Env, "__MAKE_CONF="+c.makefile); daemon {
		b.start(cmd, dir+"/flags.mk.lease")
	} else {
		output(cmd)
	}
	if settings != "" {
		await(func() bool { return strings.Contains(output(b.portMake(c, tinyPort, "-V", ".BFD.presets")), "CC=cc") })
	}
	return c
}

func (b *bench) canCompile() bool {
	b.command(b.scratch, "cc", "-o", "tiny", filepath.Join(tree, tinyPort, "files/tiny.c")).Run()
	return b.command(b.scratch, b.scratch+"/tiny").Run() == nil
}

func (b *bench) portMake(c *contender, origin string, args ...string) *exec.Cmd {
	cmd := b.command(filepath.Join(tree, origin), slices.Concat([]string{b.make}, c.args, args)...)
	cmd.Env = append(cmd.Env, "__MAKE_CONF="+c.makefile, "BATCH=yes")
	return cmd
}

func (b *bench) stage(c *contender, origin string) string {
	work := filepath.Join(tree, origin, "work")
	check(os.RemoveAll(work))
	output(b.portMake(c, origin, "stage"))
	return b.run("/", work+"/stage/usr/local/bin/tiny")
}

// writeTinyPort adds a port that has nothing to fetch.
func writeTinyPort() {
	dir := filepath.Join(tree, tinyPort)
	write(dir+"/files/tiny.c", "#include <stdio.h>\nint main(void) { return puts(\"tiny\") < 0; }\n")
	write(dir+"/pkg-descr", "A port for the benchmark.\n")
	write(dir+"/Makefile", `PORTNAME=	tiny
PORTVERSION=	1
CATEGORIES=	misc
DISTFILES=
MAINTAINER=	root@localhost
COMMENT=	Port for the benchmark
USES=		compiler:c11
NO_WRKSUBDIR=	yes
NO_MTREE=	yes
PLIST_FILES=	bin/tiny

do-build:
	${CC} ${CFLAGS} -o ${WRKSRC}/tiny ${FILESDIR}/tiny.c

do-install:
	${MKDIR} ${STAGEDIR}${PREFIX}/bin
	${CP} ${WRKSRC}/tiny ${STAGEDIR}${PREFIX}/bin

.include <bsd.port.mk>
`)
}

var portsTree = ports.Tree{Dir: tree}
