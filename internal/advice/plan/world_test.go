package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

// A world is a machine in a few lines. Each begins with a kind and an origin, whose last part is the package's name.
//
//	port x/app v=2.0 LIB=libx.so:x/libx BUILD=tool>=2:x/tool refusal=no   the tree; 1.0 is the default version
//	has x/app auto locked repo note=S1 on=libx needs=libx.so.1 gives=…     an installed package
//	kept x/app note=S1 against=libx:1.0:S0   or   offer x/app                ours, or the catalogue's
//	set x/app now=S1 wide to=x/app@b                                         today's settings give what S1 gave
//
// Without a "set", today's settings give a port's default package.
type world struct {
	Facts
	tree    map[string]portmake.Description
	catalog []pkg.Package
	set     map[string]words
}

type words map[string][]string

func (w words) one(key, fallback string) string { return append(w[key], fallback)[0] }

func (w words) has(key string) bool { return w[key] != nil }

func nameOf(origin string) string { return strings.ReplaceAll(origin[2:], "@", "-") }

func packageOf(origin string, w words) pkg.Package {
	p := pkg.Package{Origin: ports.WithoutFlavor(origin), Flavor: ports.Flavor(origin), Needs: w["needs"], Provides: w["gives"]}
	p.Name, p.Version, p.Note = w.one("name", nameOf(origin)), w.one("v", "1.0"), w.one("note", "")
	p.Automatic, p.Locked = w.has("auto"), w.has("locked")
	if w.has("repo") {
		p.Repository = "official"
	}
	for _, on := range w["on"] {
		parts := append(strings.Split(on, ":"), "", "")
		bare, _, _ := strings.Cut(parts[0], "-")
		p.Dependencies = append(p.Dependencies, pkg.Dependency{Name: parts[0], Version: cmp.Or(parts[1], "1.0"), Origin: cmp.Or(parts[2], "x/"+bare)})
	}
	return p
}

func newWorld(text string) *world {
	w := &world{tree: map[string]portmake.Description{}, set: map[string]words{}}
	w.Progress, w.BuiltWith = NewProgress(), map[string]string{}
	for line := range strings.Lines(strings.TrimSpace(text)) {
		fields, said := strings.Fields(line), words{}
		for _, field := range fields[2:] {
			key, value, _ := strings.Cut(field, "=")
			said[key] = append(said[key], value)
		}
		w.add(fields[0], fields[1], said)
	}
	return w
}

func (w *world) add(kind, origin string, said words) {
	p := packageOf(origin, said)
	switch kind {
	case "port":
		d := portmake.Description{Origin: origin, Name: p.Name, Version: p.Version, Refusal: said.one("refusal", ""), Conflicts: said["conflicts"]}
		for _, kind := range []string{"BUILD", "LIB", "RUN"} {
			d.Dependencies = append(d.Dependencies, portmake.DependenciesIn(strings.Join(said[kind], " "), kind, ports.Tree{})...)
		}
		w.tree[origin] = d
		if w.tree[p.Origin].Origin == "" {
			w.tree[p.Origin] = d // The first flavor is the default.
		}
	case "has":
		w.Packages, w.BuiltWith[p.Name] = append(w.Packages, p), p.Note
		if !said.has("noport") {
			w.Ports = append(w.Ports, installed.Port{Origin: origin, Packages: []pkg.Package{p}})
		}
		if p.Repository != "" {
			w.Repositories = []string{p.Repository}
		}
	case "offer":
		p.Repository = "official"
		w.catalog = append(w.catalog, p)
	case "kept":
		b := Build{Origin: origin, Settings: p.Note, Packages: []File{{p, fmt.Sprint(len(w.Kept))}}, Against: map[string]Identity{}}
		for _, dependency := range p.Dependencies {
			b.Against[dependency.Name] = Identity{dependency.Version, said.one("against", "")}
		}
		w.Kept = append(w.Kept, b)
	case "set":
		w.set[origin] = said
	}
}

func (w *world) changeOf(c installed.Comparison) affected.Change {
	set := w.set[c.Origin]
	if c.Settings == set.one("now", "") && !set.has("to") || c.AsTool && set.has("wide") {
		return affected.Change{}
	}
	effect := affected.Effect{Text: "edited", Place: "conf:1"}
	if set.has("renames") {
		effect.Kind = affected.NameEffect
	}
	return affected.Change{Origin: c.Origin, Successor: set.one("to", ""), Effects: []affected.Effect{effect}}
}

func (w *world) answer(open Questions) {
	for origin := range open.Descriptions {
		d, isPort := w.tree[origin]
		if !isPort {
			d = portmake.Description{Origin: origin, Name: nameOf(origin), Version: "1.0"}
		}
		put(&w.Descriptions, origin, d)
		put(&w.Descriptions, d.Origin, d)
	}
	for c := range open.Changes {
		put(&w.Changes, c, w.changeOf(c))
	}
	for name := range open.Offers {
		put(&w.Offers, name, nil)
		for _, offer := range w.catalog {
			put(&w.Offers, offer.Name, []pkg.Package{offer})
		}
	}
	for pattern := range open.OnDisk {
		put(&w.OnDisk, pattern, pattern == "libc.so.7" || pattern == "sh")
	}
	for name := range open.FileNames {
		put(&w.FileNames, name, []string{"lib" + name + "-private.so.1"})
	}
	for q := range open.Older {
		put(&w.Older, q, q.A < q.B)
	}
}

func (w *world) plan() Plan {
	for {
		p, open := Decide(w.Facts)
		if open.Count == 0 {
			return p
		}
		w.answer(open)
	}
}

// summary gives "fetch x/tool; build x/app; pass x/game: why".
func summary(p Plan) string {
	var parts []string
	for _, step := range slices.Concat(p.Steps, p.PassedOver) {
		parts = append(parts, strings.TrimSuffix(fmt.Sprintf("%s %s: %s", step.Action, step.Origin, step.Why), ": "))
	}
	return strings.Join(parts, "; ")
}
