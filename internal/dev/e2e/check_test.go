package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"

	"buildflagsd/internal/advice/lint"
	kit "buildflagsd/internal/dev/testkit"
)

func (h *host) findings(conf string, args ...string) []lint.Finding {
	h.Helper()
	h.edit(strings.ReplaceAll(conf, "/usr/port", h.top+"/usr/port"))
	var report struct{ Findings []lint.Finding }
	result := kit.Run(h.command(append([]string{"check", "-json"}, args...)...))
	if err := json.Unmarshal([]byte(result.Stdout), &report); err != nil {
		h.Fatalf("%s: %+v", conf, result)
	}
	return report.Findings
}

func TestCheckFindsEachMistakeAndNothingElse(t *testing.T) {
	var cases struct {
		Mistakes []struct {
			Line                      int
			Says, Never, Conf, Dialog string
			Make                      bool
		}
		Correct []string
	}
	_, err := toml.DecodeFile("testdata/mistakes.toml", &cases)
	kit.Check(t, err)
	eachHost(t, func(h *host) {
		h.put("/usr/ports/lang/python311/Makefile.version", "PYTHON_DISTVERSION=3.11.7\n")
		h.withPresets("")
		for _, flag := range []string{"-make=false", "-make"} {
			for _, c := range cases.Mistakes {
				dialog := h.put("/var/db/ports/security_openssl/options", c.Dialog)
				found := h.findings(c.Conf, flag)
				kit.Check(h, os.Remove(dialog))
				if c.Make && flag != "-make" {
					kit.Equal(h.T, "findings without make in "+c.Conf, len(found), 0)
				} else if len(found) != 1 || found[0].Line != c.Line || !strings.Contains(found[0].Message+found[0].Fix, c.Says) ||
					c.Never != "" && strings.Contains(found[0].Message+found[0].Fix, c.Never) {
					h.Errorf("%s: %q: want one finding on line %d with %q, got %+v", flag, c.Conf, c.Line, c.Says, found)
				}
			}
			for _, conf := range cases.Correct {
				if found := h.findings(conf, flag); len(found) > 0 {
					h.Errorf("%s: %q: %+v", flag, conf, found)
				}
			}
		}
	})
}

func TestPlainCheckRunsNothing(t *testing.T) {
	eachHost(t, func(h *host) {
		h.env["BMAKE"] = h.put("/usr/opt/make", "#!/bin/sh\ntouch "+h.root+"/ran\n")
		kit.Equal(h.T, "findings", len(h.findings("*/lang/python39 {OPTIONS_SET+= LTOO}\n")), 1)
		kit.Equal(h.T, "make ran", kit.Exists(h.root+"/ran"), false)
	})
}

func TestCheckSaysWhatItCouldNotAsk(t *testing.T) {
	eachHost(t, func(h *host) {
		h.put("/usr/ports/devel/libffi/Makefile", ".error broken\n")
		h.edit("*/devel/libffi {OPTIONS_SET+= X11}\n")
		result := kit.Run(h.command("check", "-make", "-strict"))
		kit.Equal(h.T, "exit code", result.Code, 0)
		kit.Contains(h.T, result.Stderr, "devel/libffi was not checked", "broken")
		kit.Contains(h.T, kit.Run(h.command("check", "-make", "-tree", h.root+"/none")).Stderr, "no port was asked")
	})
}

func TestASourceIsJudgedForWhereItGoes(t *testing.T) {
	eachHost(t, func(h *host) {
		own := kit.Write(h.T, h.root+"/builder.conf", "WRKDIRPREFIX=/wrk\nN!= echo 1\n.if ${PORTSDIR} == /x\n.endif\n/usr/ports/* {A}\n")
		for output, want := range map[string]string{
			"poudriere.d/make.conf":      "",
			"synth/LiveSystem-make.conf": "5 never-matches add | /xports/*\n",
		} {
			h.configure(fmt.Sprintf("[[output]]\nfile = %q\nsource = %q", output, own))
			for _, args := range [][]string{nil, {"-make"}, {own}} {
				got := ""
				for _, f := range h.findings("", args...) {
					got += fmt.Sprintln(f.Line, f.Code, f.Fix)
				}
				kit.Equal(h.T, fmt.Sprint(output, args), got, want)
			}
		}
		h.configure("")
		kit.Equal(h.T, "findings for the host", len(h.findings("", own)), 3)
	})
}

func TestADropInThatIsIgnoredForItsName(t *testing.T) {
	h := smallHost(t)
	for _, name := range []string{"10-ports", "a.conf", "a.conf~", "a.conf.bak", ".a.conf.swp", "b.conf.disabled", "README", "used.mk"} {
		kit.Write(t, h.source+".d/"+name, "")
	}
	found := h.findings(".include \"" + h.source + ".d/used.mk\"\n")
	kit.Equal(t, fmt.Sprint(found), len(found), 1)
	kit.Equal(t, "the finding", found[0].File+": "+found[0].Fix, h.source+".d/10-ports: rename it to 10-ports.conf")
}

func TestCheckKnowsThePortsOfAnOverlay(t *testing.T) {
	eachHost(t, func(h *host) {
		h.put("/var/overlay/devel/mine/Makefile", "")
		const conf = "devel_mine_UNSET= DOCS\n*/devel/mine {BATCH}\n"
		kit.Equal(h.T, "findings without it", len(h.findings(conf)), 2)
		kit.Equal(h.T, "findings with it", len(h.findings("OVERLAYS+= "+h.top+"/var/overlay\n"+conf)), 0)
	})
}

// register has the stand-in for pkg list some ports as installed.
func (h *host) register(origins ...string) {
	h.env["PKG_BIN"], h.env["PKG_DBDIR"] = fakePkg, kit.Mkdir(h, h.root+"/pkg")
	for i, origin := range origins {
		port, flavor, _ := strings.Cut(origin, "@")
		manifest := kit.Write(h, h.root+"/manifest", fmt.Sprintf("n p%d\nv 1\no %s\np /\nA flavor %s\n", i, port, flavor))
		kit.Output(h, h.exec(fakePkg, "pack", manifest, kit.Mkdir(h, h.root+"/empty"), h.root+"/package"))
		kit.Output(h, h.exec(fakePkg, "add", h.root+"/package"))
	}
}

func (h *host) messages(conf string, args ...string) (text string) {
	for _, f := range h.findings(conf, args...) {
		text += fmt.Sprintf("%d %s: %s; %s\n", f.Line, f.Code, f.Message, f.Fix)
	}
	return text
}

func TestCheckAsksTheInstalledPorts(t *testing.T) {
	eachHost(t, func(h *host) {
		for _, name := range []string{"a", "b", "c", "d", "rare"} {
			h.put("/usr/ports/misc/"+name+"/Makefile", "PORTNAME="+name+`
PORTVERSION=1
CATEGORIES=misc
FLAVORS=plain tls
tls_PKGNAMESUFFIX=-tls
OPTIONS_DEFINE=MODULES ZLIB
.include <bsd.port.options.mk>
.if "${FLAVOR}" == "tls" && ${PORT_OPTIONS:MZLIB}
IGNORE=cannot compress
.endif
.include <bsd.port.mk>
`)
		}
		h.edit("OPTIONS_SET+= ZLIB\n")
		kit.Contains(h, kit.Run(h.command("check", "-make")).Stderr, "only a sample was asked")

		h.register("misc/a@tls", "misc/b@plain", "misc/c@tls", "misc/d@tls", "security/openssl")
		h.put("/var/db/ports/security_openssl/options", "OPTIONS_FILE_UNSET+=ZLIB\n")
		got := h.messages("OPTIONS_SET+= ZLIB AIGLX\n", "-make")
		kit.Contains(h, got,
			"1 port-refuses: misc/a@tls, misc/c@tls and misc/d@tls refuse to build with this line: cannot compress",
			"1 not-taken: ZLIB stays off in security/openssl, since the saved dialog",
			"1 unknown-option: no port here has an option AIGLX")
		kit.Equal(h, "findings in "+got, strings.Count(got, "\n"), 3)
		kit.Equal(h, "notices", kit.Run(h.command("check", "-make")).Stderr, "")

		got = h.messages("WITHOUT_MODULES= sound\n", "-make")
		kit.Contains(h, got, "keep it from the ports: /usr/src | /usr/src/* {WITHOUT_MODULES= sound}")
		kit.Equal(h, "findings in "+got, strings.Count(got, "\n"), 1)
		kit.Equal(h, "a hint to remove it in "+got, strings.Contains(got, "remove"), false)
		kit.Contains(h, h.messages("WITH_CCACHE_BUILD\n", "-make"), "WITH_CCACHE_BUILD support disabled, please set CCACHE_DIR.")
	})
}

func TestCheckAsksTheCompilerOfACPUType(t *testing.T) {
	h := smallHost(t)
	h.put("/usr/share/mk/bsd.cpu.mk", `.if ${CPUTYPE} == "skylake"`+"\n.endif\n")
	h.putBinary("/usr/bin/cc", `case $1 in -march=znver9) ;; -march=*) exit 1 ;; esac`)
	kit.Equal(t, "a slip", h.messages("CPUTYPE?= skylak\n", "-make"),
		"1 unknown-cpu: neither share/mk nor the compiler knows the CPUTYPE skylak; write skylake\n")
	kit.Equal(t, "known to one of the two", h.messages("CPUTYPE?= skylake\n*/devel/* {CPUTYPE= znver9}\n", "-make"), "")
}

func TestAnOutputIsJudgedByWhatItsBuilderHasSet(t *testing.T) {
	h := smallHost(t)
	own := kit.Write(t, h.root+"/builder.conf", ".if ${ARCH} == amd64\n.endif\n")
	for output, want := range map[string]string{
		"poudriere.d/make.conf":       "ARCH has no value yet",
		"synth/LiveSystem-make.conf":  "ARCH has no value yet",
		"dsynth/LiveSystem-make.conf": "unreadable-output: dsynth cannot read an output",
	} {
		h.configure(fmt.Sprintf("[[output]]\nfile = %q\nsource = %q", output, own))
		kit.Contains(t, h.messages(""), want)
		kit.Contains(t, h.fails("check", "-make"), "error")
	}
}

func TestATreeThatBuildsInIsolation(t *testing.T) {
	h := smallHost(t)
	const conf = "USE_CCACHE\n*/work/* {CFLAGS+= -g}\n/usr/ports/* & !*/work/* {BATCH}\n"
	sources := kit.Mkdir(t, h.tree+"/devel/libffi/work/libffi-3")
	kit.Equal(t, "findings in another tree", h.messages(conf), "")
	kit.Contains(t, kit.Output(t, h.command("explain", sources)), "CFLAGS = -O2 -pipe -g")

	h.put("/usr/ports/Mk/bsd.port.mk", kit.Read(h.tree+"/Mk/bsd.port.mk")+"WRK_ENV+= HOME=${WRKDIR} \\\n\t__MAKE_CONF=${NONEXISTENT}\n")
	got := h.messages(conf)
	kit.Contains(t, got, "1 own-switch: ", "WITH_CCACHE_BUILD", "2 never-matches: */work/* never applies to a port")
	kit.Equal(t, "findings in "+got, strings.Count(got, "\n"), 2)
	kit.Contains(t, kit.Output(t, h.command("explain", sources)), "no setting applies in a port's build")
}

func TestEachCodeHasItsFileAndItsEntryInTheManual(t *testing.T) {
	rules := kit.Read(checkout + "/internal/advice/lint/rules.go")
	if rules == "" {
		t.Skip("a test pack has no source")
	}
	manual := kit.Read(checkout + "/docs/man/buildflags.conf.5")
	codes := regexp.MustCompile(`(?m)^\t\{"([a-z-]+)", \w+, \(\*checker\)\.(\w+)\},$`).FindAllStringSubmatch(rules, -1)
	kit.Equal(t, "rules", len(codes), strings.Count(rules, "(*checker)."))
	for _, match := range codes {
		code, function := match[1], match[2]
		file := "internal/advice/lint/rule_" + strings.ReplaceAll(code, "-", "_") + ".go"
		if !strings.Contains(kit.Read(checkout+"/"+file), ") "+function+"(") {
			t.Errorf("%s belongs in %s", function, file)
		}
		if !strings.Contains(manual, "Cm "+code) {
			t.Errorf("describe %s in docs/man/buildflags.conf.5", code)
		}
	}
}

func TestOnlyPoudriereSetsOSVERSIONFirst(t *testing.T) {
	h := smallHost(t)
	own := kit.Write(t, h.root+"/builder.conf", ".if ${OSVERSION} > 1400000\n.endif\n")
	for output, findings := range map[string]int{"poudriere.d/make.conf": 0, "synth/LiveSystem-make.conf": 1} {
		h.configure(fmt.Sprintf("[[output]]\nfile = %q\nsource = %q", output, own))
		kit.Equal(t, output, len(h.findings("", "-make")), findings)
	}
}
