package translate_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"buildflagsd/internal/dev/confgen"
	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/translate"
)

func portDirs(t *testing.T, root string) []string {
	dirs := []string{kit.Mkdir(t, root+"/ports/www/a/work/b"), kit.Mkdir(t, root+"/other/www/a")}
	for _, origin := range confgen.Origins {
		dirs = append(dirs, kit.Mkdir(t, root+"/ports/"+origin))
	}
	return dirs
}

func TestSoakEveryDirectoryGetsWhatTheModelSays(t *testing.T) {
	t.Parallel()
	bmake, root := kit.BSDMake(t), kit.Dir(t)
	dirs := portDirs(t, root)
	rapid.Check(t, func(t *rapid.T) {
		config := confgen.Draw(t, root)
		for _, form := range []translate.Form{translate.Readable, translate.Fast} {
			makefile := kit.Write(t, root+"/out.mk", printed(t, config.String(), translate.Options{Form: form}))
			for _, dir := range dirs {
				if diff := cmp.Diff(config.In(dir, kit.Unset), kit.Values(t, bmake, makefile, dir, confgen.Names...)); diff != "" {
					t.Fatalf("in %s:\n%s\n%s\n%s", dir, diff, config, kit.Read(makefile))
				}
			}
		}
	})
}

// The directories here are those that could fool a guard.
func TestSoakGroupingKeepsTheOrderOfEffect(t *testing.T) {
	t.Parallel()
	bmake, root := kit.BSDMake(t), kit.Dir(t)
	dirs := portDirs(t, root)[2:5]
	kit.Link(t, root+"/ports/x11/c1", root+"/links/www/b")
	dirs = append(dirs, root+"/links/www/b", kit.Mkdir(t, root+"/my ports/www/a"), kit.Mkdir(t, root+"/ports/www/[a"))
	grouped := 0
	rapid.Check(t, func(t *rapid.T) {
		src := confgen.Draw(t, root).String()
		plain := kit.Write(t, root+"/plain.mk", printed(t, src, translate.Options{Form: translate.Exact}))
		fast := kit.Write(t, root+"/fast.mk", printed(t, src, translate.Options{Form: translate.Fast}))
		if strings.Contains(kit.Read(fast), ".BFD.key") {
			grouped++
		}
		for _, dir := range dirs {
			if diff := cmp.Diff(kit.Values(t, bmake, plain, dir, confgen.Names...), kit.Values(t, bmake, fast, dir, confgen.Names...)); diff != "" {
				t.Fatalf("in %s:\n%s\n%s", dir, diff, kit.Read(fast))
			}
		}
	})
	if grouped == 0 {
		t.Error("no configuration was regrouped")
	}
}
