package settings

import (
	"fmt"
	"log/slog"
	"regexp"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"buildflagsd/cache"
	"buildflagsd/daemon"
	kit "buildflagsd/internal/dev/testkit"
)

func TestTheSampleShowsTheDefaults(t *testing.T) {
	const sample = "../../../examples/buildflagsd.toml.sample"
	s, err := Load(sample)
	kit.Check(t, err)
	kit.Equal(t, "difference", cmp.Diff(Default(), s), "")

	uncommented := regexp.MustCompile(`(?m)^#(\S)`).ReplaceAllString(kit.Read(sample), "$1")
	s, err = Load(kit.Write(t, t.TempDir()+"/toml", uncommented))
	kit.Check(t, err)
	kit.Equal(t, "outputs", len(s.Cache.Outputs), 1)
}

func TestEveryKey(t *testing.T) {
	dir := t.TempDir()
	got, err := Load(kit.Write(t, dir+"/toml", "\ufeffsource = 'a.conf'\r\n"+`cache = "/db//flags.mk"
settle = "5ms"
poll = "1m"
lease = "1h"
on_error = "fail"
trial = false
presets = true
ports_tree = "/tree"
run_dir = "/run/x"
probe_limit = "5s"
log_level = "warn"
syslog_socket = "/log"
output = [{file = "/a", root = "none"}, {file = "/b", source = "/b.conf", root = "/jail"}]`))
	kit.Check(t, err)
	want := Settings{SyslogSocket: "/log", Tree: "/tree"}
	want.Presets = daemon.Presets{Tree: "/tree", RunDir: "/run/x", Patience: 5 * time.Second}
	want.Poll, want.Lease, want.LogLevel = time.Minute, time.Hour, slog.LevelWarn
	want.Cache = cache.Config{
		Source: dir + "/a.conf", Path: "/db/flags.mk", FailOnError: true, Settle: 5 * time.Millisecond,
		Outputs: []cache.Output{{Path: "/a"}, {Path: "/b", Source: "/b.conf", Root: "/jail"}},
	}
	kit.Equal(t, "difference", cmp.Diff(want, got), "")
}

func TestErrorsNameTheKey(t *testing.T) {
	for text, want := range map[string]string{
		"sorce = 'x'":                            "sorce: unknown key; write source",
		"[[output]]\nfile='/a'\nrot='/'":         "output.rot: unknown key; write root",
		"[[output]]\nsource = '/a'":              "output[1].file: is missing",
		"[[output]]\nfile='/a'\ndialect='nmake'": `output[1].dialect: "nmake" is not one of`,
		"poll = 5":                               `poll: 5 is not a time from 10ms to 24h0m0s; write one with its unit and in quotes, such as "10s"`,
		"source = ['/a']":                        "source: [/a] is not a path; write one in quotes",
		"trial = 'no'":                           `trial: "no" is no switch; write true or false`,
		"on_error = fail":                        `:1:12: expected value but found "fail" instead; write each setting once, as key = "text"`,
		"[output]\nfile = '/a'":                  "write [[output]], with two brackets",
		"output = '/a'":                          "write [[output]], with two brackets",
		"[[output]]\nfile='/a'\npoll='1s'":       "output.poll: unknown key; move it above the first [[output]]",
		"trial = true\n# J\xf6rg's\n":            ":2: this line is in Latin-1",
		"poll = '-1s'":                           `poll: "-1s" is not a time`,
		"on_error = 'stop'":                      `on_error: "stop" is not one of ["fail" "keep"]`,
		"cache = ''":                             `cache: "" is not a path`,
		"log_level = 'loud'\nsettle = ''":        "log_level",
	} {
		path := kit.Write(t, t.TempDir()+"/toml", text)
		_, err := Load(path)
		kit.Contains(t, fmt.Sprint(err), path, want)
	}
	_, err := Load(t.TempDir() + "/missing")
	kit.Contains(t, fmt.Sprint(err), "no such file")
}
