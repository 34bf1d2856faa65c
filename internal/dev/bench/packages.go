package main

import (
	"archive/tar"
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"buildflagsd/cache"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
)

const (
	pkgProgram    = "/usr/local/sbin/pkg-static"
	repositoryDir = "/var/repository"
)

// A manifest is a package without files.
type manifest struct {
	Name        string                    `json:"name"`
	Version     string                    `json:"version"`
	Origin      string                    `json:"origin"`
	Options     map[string]string         `json:"options,omitempty"`
	Annotations map[string]string         `json:"annotations,omitempty"`
	Deps        map[string]pkg.Dependency `json:"deps,omitempty"`
	Needs       []string                  `json:"shlibs_required,omitempty"`
}

// hasWholeTreeAndPkg also says why a part is skipped.
func (b *bench) hasWholeTreeAndPkg(part string) bool {
	if !b.isOnPortsHost(part) {
		return false
	}
	if !portsTree.IsPort(desktopPorts[1]) || b.command("/", pkgProgram, "query", "-a", "%n").Run() != nil {
		fmt.Printf("\n%s: skipped, since it needs a whole tree and a real pkg\n", part)
		return false
	}
	return true
}

// defaultPackages returns those of some ports, by their origins with flavors. With all they need to be built, if withClosure is set.
func defaultPackages(origins []string, withClosure bool) map[string]manifest {
	asker := must(portmake.Tree{Tree: portsTree, Loader: cache.Loader(cache.Paths{})}.Expecting(1000, nil).Under(nil, ""))
	defer asker.Close()
	described, allOptions := map[string]portmake.Description{}, map[string][]string{}
	for len(origins) > 0 {
		asked := slices.Compact(slices.Sorted(slices.Values(origins)))
		options := parallel.Map(asked, nil, func(origin string) []string { o, _ := asker.Port(origin).Options(); return o.All })
		origins = nil
		for i, d := range parallel.Map(asked, nil, func(origin string) portmake.Description { return asker.Port(origin).Describe() }) {
			check(d.Err)
			described[asked[i]], described[d.Origin], allOptions[d.Origin] = d, d, options[i]
			for _, need := range d.Dependencies {
				origins = append(origins, need.Origin)
			}
		}
		origins = slices.DeleteFunc(origins, func(origin string) bool { return !withClosure || described[origin].Origin != "" })
	}
	manifests := map[string]manifest{}
	for _, d := range described {
		manifests[d.Origin] = manifestOf(d, allOptions[d.Origin], described)
	}
	return manifests
}

func manifestOf(d portmake.Description, options []string, described map[string]portmake.Description) manifest {
	m := manifest{Name: d.Name, Version: d.Version, Origin: ports.WithoutFlavor(d.Origin)}
	m.Options, m.Annotations, m.Deps = map[string]string{}, map[string]string{}, map[string]pkg.Dependency{}
	for _, option := range options {
		m.Options[option] = map[bool]string{true: "on", false: "off"}[slices.Contains(d.Options, option)]
	}
	if flavor := ports.Flavor(d.Origin); flavor != "" {
		m.Annotations["flavor"] = flavor
	}
	for _, need := range d.Dependencies {
		if other := described[need.Origin]; need.IsForRunning() && need.Target == "" && other.Name != "" {
			m.Deps[other.Name] = pkg.Dependency{Origin: ports.WithoutFlavor(other.Origin), Version: other.Version}
		}
	}
	return m
}

// fillers returns packages that nothing needs, with lists about as long as real ones.
func fillers(count int) (manifests []manifest) {
	for i := range count {
		m := manifest{Name: fmt.Sprint("filler", i), Version: "1.0", Origin: fmt.Sprint("misc/filler", i), Deps: map[string]pkg.Dependency{}}
		m.Options, m.Annotations = map[string]string{"DOCS": "on", "NLS": "on"}, map[string]string{"built_by": "bench", "cpe": m.Name}
		for j := max(0, i-5); j < i; j++ {
			m.Deps[fmt.Sprint("filler", j)] = pkg.Dependency{Origin: fmt.Sprint("misc/filler", j), Version: "1.0"}
			m.Needs = append(m.Needs, fmt.Sprintf("libfiller%d.so.1", j))
		}
		manifests = append(manifests, m)
	}
	return manifests
}

// writePackages writes the archives itself, since pkg create would take minutes for a catalogue.
func (b *bench) writePackages(dir string, manifests []manifest) (files []string) {
	const common = `{"abi": %q, "comment": "Empty", "desc": "Empty", "maintainer": "root@localhost", "www": "none", ` +
		`"prefix": "/usr/local", "flatsize": 0, `
	start := fmt.Sprintf(common, b.run("/", pkgProgram, "config", "abi"))
	for _, m := range manifests {
		own, err := json.Marshal(m)
		check(err)
		text := start + strings.ReplaceAll(string(own[1:]), `"name":"",`, "")
		var archive bytes.Buffer
		w := tar.NewWriter(&archive)
		for _, name := range []string{"+COMPACT_MANIFEST", "+MANIFEST"} {
			check(w.WriteHeader(&tar.Header{Name: name, Mode: 0o644, Size: int64(len(text))}))
			must(w.Write([]byte(text)))
		}
		check(w.Close())
		files = append(files, write(dir+"/"+m.Name+"-"+m.Version+".pkg", archive.String()))
	}
	return files
}

// publish adds packages to the repository "official".
func (b *bench) publish(manifests []manifest) {
	b.writePackages(repositoryDir, manifests)
	write("/usr/local/etc/pkg/repos/official.conf", `FreeBSD: {enabled: no}, official: {url: "file://`+repositoryDir+`"}`)
	b.run("/", pkgProgram, "repo", "-q", repositoryDir)
	b.run("/", pkgProgram, "update", "-qf")
}

func valuesOf(manifests map[string]manifest) []manifest {
	return slices.Collect(maps.Values(manifests))
}
