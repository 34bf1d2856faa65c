package e2e

import (
	"encoding/json"
	"fmt"
	"os"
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
		own := kit.Write(h.T, h.root+"/builder.conf", "WRKDIRPREFIX=/wrk\nN!= echo 1\n.if ${OSVERSION} > 1400000\n.endif\n/usr/ports/* {A}\n")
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
