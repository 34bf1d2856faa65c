package plan

import (
	"fmt"
	"slices"
	"strings"

	"buildflagsd/internal/host/pkg"
)

// stemOf returns libz for libz.so.6.
func stemOf(soname string) string {
	stem, _, _ := strings.Cut(soname, ".so")
	return stem
}

// lostLibraries finds where a package needs libfoo.so.1, and what it depends on has libfoo.so.2.
func (d *decider) lostLibraries(p pkg.Package) (followings []Following) {
	for _, soname := range p.Needs {
		for _, provider := range d.providers[stemOf(soname)] {
			// One that was built here since has got that need from elsewhere, and would again.
			isBuiltSince := p.Note != "" && p.Time > provider.Time
			if slices.Contains(provider.Provides, soname) || isBuiltSince || !d.packages.Closure(p.Name)[provider.Name] {
				continue
			}
			if !d.hasLibrary(soname, d.packages.Closure(p.Name), nil) {
				followings = append(followings, Following{provider.Name, NeedsLostLibrary(soname, provider.Name)})
			}
		}
	}
	return followings
}

// NeedsLostLibrary words that reason.
func NeedsLostLibrary(soname, provider string) string {
	return fmt.Sprintf("it needs %s, which %s no longer has", soname, provider)
}

// missingLibrary returns a soname that some packages need and will not find, or "". Future has those that will differ from today's.
func (d *decider) missingLibrary(packages []pkg.Package, future pkg.Set) string {
	closure := map[string]bool{}
	for pending := pkg.Names(packages); len(pending) > 0; pending = pending[1:] {
		if closure[pending[0]] {
			continue
		}
		closure[pending[0]] = true
		for _, dependency := range d.as(pending[0], future).Dependencies {
			pending = append(pending, dependency.Name)
		}
	}
	for _, p := range packages {
		for _, soname := range p.Needs {
			isForeign := strings.Contains(soname, ":") // Such as libc.so.7:32.
			if !isForeign && !d.hasLibrary(soname, closure, future) {
				return soname
			}
		}
	}
	return ""
}

// as returns a package as it will be. One that is not known yet has no name.
func (d *decider) as(name string, future pkg.Set) pkg.Package {
	if p, changes := future[name]; changes {
		return p
	}
	if p, isInstalled := d.packages[name]; isInstalled || len(d.Offers[name]) == 0 {
		return p
	}
	return d.Offers[name][0]
}

// hasLibrary looks at what a package's dependencies provide, then in the linker's directories,
// and then among their files, since pkg does not record a library that is only found by rpath.
func (d *decider) hasLibrary(soname string, dependencies map[string]bool, future pkg.Set) bool {
	isGoing := false
	for name := range dependencies {
		if slices.Contains(d.as(name, future).Provides, soname) {
			return true
		}
		isGoing = isGoing || slices.Contains(d.packages[name].Provides, soname)
	}
	if isGoing {
		return false
	} else if d.isOnDisk(soname) {
		return true
	}
	isThere := false
	for name := range dependencies {
		p, isInstalled := d.packages[name]
		if isInstalled && d.as(name, future).Install == p.Install && slices.Contains(d.fileNames(name), soname) {
			isThere = true
		}
	}
	return isThere
}

// MissingLibrary returns a soname that some packages need and would not find if they were installed now, or "".
func MissingLibrary(f Facts, packages []pkg.Package) (string, Questions) {
	d := newDecider(f)
	return d.missingLibrary(packages, pkg.SetOf(packages)), d.open
}
