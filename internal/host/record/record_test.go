package record

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/source"
)

func settingsWith(config string) buildsettings.Settings {
	return buildsettings.Settings{Config: []source.File{{Path: "/etc/buildflags.conf", Data: config}}, MakeConf: source.File{Path: "/etc/make.conf"}}
}

func installOf(name string, time int64, note string) pkg.Package {
	return pkg.Package{Install: pkg.Install{Name: name, Version: "1.0", Time: time, Note: note}}
}

func TestAVoucherHoldsForOneInstall(t *testing.T) {
	var r Record
	hash := r.Store(settingsWith("A=1"))
	r.Vouch([]pkg.Package{installOf("a", 5, "old")}, hash)
	for _, c := range []struct {
		p    pkg.Package
		want string
	}{
		{installOf("a", 5, "old"), hash},
		{installOf("a", 6, "old"), "old"},
		{installOf("a", 5, "built in the same second"), "built in the same second"},
		{installOf("a", 6, ""), ""},
	} {
		kit.Equal(t, fmt.Sprint(c.p.Install), r.BuiltWith(c.p), c.want)
	}
}

func TestSettingsStayWhileAPackageNamesThem(t *testing.T) {
	file := Beside(kit.Dir(t)+"/flags.mk", "")
	var hashes []string
	kit.Check(t, file.Update(func(r *Record) {
		for i := range 100 {
			hashes = append(hashes, r.Store(settingsWith(fmt.Sprint("A=", i))))
		}
		r.Vouch([]pkg.Package{installOf("vouched", 1, "")}, hashes[1])
		r.Vouch([]pkg.Package{installOf("gone", 1, "")}, hashes[3])
		r.Kept = []string{hashes[2]}
		r.Prune([]pkg.Package{installOf("noted", 1, hashes[0]), installOf("vouched", 1, "")})
	}))
	r, err := file.Read()
	kit.Check(t, err)
	for i, hash := range hashes {
		s, isKept := r.ByHash()[hash]
		kit.Equal(t, fmt.Sprint("settings ", i), isKept, i < 3 || i >= 100-spareSettings)
		kit.Equal(t, "they are whole", !isKept || s.Hash() == hash, true)
	}
	kit.Equal(t, "the voucher", r.BuiltWith(installOf("vouched", 1, "")), hashes[1])
}

// The files in testdata are from the last release with format 3. These packages were installed then.
const installedThen = `#!/bin/sh
case $3 in
*%V*) printf '%s\t%s\t1.0\tmisc/%s\t1\t%s\t0\t0\t0\036\n' \
	before before before 1798132585 rebuilt rebuilt rebuilt 1798132590 \
	handmade handmade handmade 1798132593 later later later 1798132599 fetched fetched fetched 1798132599 ;;
*%At*) printf 'fetched\trepository\tofficial\036\n' ;;
esac
`

func TestFormat3MigratesOnce(t *testing.T) {
	dir := kit.Dir(t)
	kit.Check(t, os.CopyFS(dir, os.DirFS("testdata/format3")))
	t.Setenv("__MAKE_CONF", os.DevNull)
	t.Setenv("MAKECONF", os.DevNull)
	t.Setenv("PKG_BIN", kit.Write(t, dir+"/pkg", installedThen))
	kit.Check(t, os.Chmod(dir+"/pkg", 0o755))
	tool, err := pkg.Find()
	kit.Check(t, err)
	installed, err := tool.Installed()
	kit.Check(t, err)

	const first = "*/misc/rebuilt {CFLAGS+= -DONE}\n"
	want := map[string]string{
		"before":   first,
		"rebuilt":  first,
		"handmade": first + "*/misc/handmade | */misc/stale {CFLAGS+= -DTWO}\n",
		"later":    first + "*/misc/handmade {CFLAGS+= -DTWO}\n",
		"fetched":  "",
	}
	kit.Equal(t, "packages", len(installed), len(want))
	file := Beside(dir+"/flags.mk", "")
	for _, when := range []string{"before the first write", "after it"} {
		r, err := file.Read()
		kit.Check(t, err)
		for _, p := range installed {
			var config string
			for _, file := range r.ByHash()[r.BuiltWith(p)].Config {
				config += file.Data
			}
			kit.Equal(t, p.Name+" "+when, config, want[p.Name])
		}
		kit.Equal(t, "an accepted origin "+when, r.ByOrigin()("misc/before").Config[0].Data, first)
		kit.Check(t, file.Update(func(*Record) {}))
		t.Setenv("PKG_BIN", "false")
	}
	histories, _ := filepath.Glob(dir + "/*history*")
	kit.Equal(t, "histories", strings.Join(histories, " "), "")
}
