package installed

import (
	"fmt"
	"testing"

	kit "buildflagsd/internal/dev/testkit"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
)

func TestEachPackageFindsItsPort(t *testing.T) {
	tree := ports.Tree{Dir: kit.Dir(t), Overlays: []string{kit.Dir(t)}}
	for _, path := range []string{tree.Dir + "/devel/git", tree.Dir + "/www/new", tree.Overlays[0] + "/misc/own"} {
		kit.Write(t, path+"/Makefile", "")
	}
	kit.Write(t, tree.Dir+"/MOVED", "www/old|www/new|2024-01-01|Renamed\nwww/gone||2024-01-01|Has expired\n")
	var packages []pkg.Package
	for _, p := range [][4]string{
		{"git-gui", "devel/git", "lite", "gui"}, {"git-lite", "devel/git", "lite"}, {"old", "www/old"}, {"own", "misc/own"},
		{"gone", "www/gone"}, {"escape", "../../etc"}, {"FreeBSD-runtime", "base"}, {"z-backup-libz.so.6", "devel/git-backup-libz.so.6"},
	} {
		packages = append(packages, pkg.Package{Install: pkg.Install{Name: p[0]}, Origin: p[1], Flavor: p[2], Subpackage: p[3]})
	}
	inventory := InventoryOf(packages, tree)
	var got string
	for _, port := range inventory.Ports {
		got += fmt.Sprint(port.Origin, pkg.Names(port.Packages), " ")
	}
	kit.Equal(t, "ports", got, "devel/git@lite[git-lite git-gui] misc/own[own] www/new[old] ")
	kit.Contains(t, fmt.Sprint(len(inventory.Notes), inventory.Notes), "2 [", "www/gone is passed over, since it was removed", "../../etc is passed over")
}

func TestNotesThatDifferOnlyInTheirDialogsAreComparedTogether(t *testing.T) {
	dialog := func(name, text string) source.File { return source.File{Path: "/db/" + name + "/options", Data: text} }
	today := buildsettings.Settings{MakeConf: source.File{Path: "/make.conf", Data: "A=1"}}
	today.Dialogs = []source.File{dialog("misc_a", "1"), dialog("misc_b", "2")}
	earlier, edited := today, today
	earlier.Dialogs = []source.File{dialog("misc_a", "0")}
	edited.MakeConf.Data = "A=0"
	pool := settingsPool{
		today:  today,
		stored: map[string]buildsettings.Settings{"earlier": earlier, "edited": edited.WithDialog("none")},
		whole:  map[string]*buildsettings.Settings{},
	}
	settingsOf := func(origin, hash string) *buildsettings.Settings {
		return pool.settingsFor(Comparison{Origin: origin, Settings: hash})
	}
	a := settingsOf("misc/a", today.WithDialog("misc_a").Hash())
	kit.Equal(t, "another port's", settingsOf("misc/b", today.WithDialog("misc_b").Hash()), a)
	kit.Equal(t, "one without a dialog", settingsOf("misc/c", today.WithDialog("misc_c").Hash()), a)
	kit.Equal(t, "another flavor, from before the dialog changed", settingsOf("misc/a@x", "earlier") == a, false)
	kit.Equal(t, "another make.conf", settingsOf("misc/d", "edited") == a, false)
	kit.Equal(t, "an unknown note", settingsOf("misc/e", "0123"), nil)
	kit.Equal(t, "no note", settingsOf("misc/e", "").Equal(today.None()), true)
	pool.finish()
	kit.Equal(t, "together they are today's", a.Equal(today), true)
}
