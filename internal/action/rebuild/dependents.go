package rebuild

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"buildflagsd/internal/advice/plan"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/portmake"
)

// This file finds the packages that must follow one that is replaced. It looks at them before and after.

// A lookBefore is what only the old package can tell.
type lookBefore struct {
	old     []pkg.Package
	users   []pkg.Package
	exports exports
	recipes map[string]string // Of the users, by their origins.
}

// dependents are what a replacement means for others.
type dependents struct {
	byOrigin map[string][]plan.Following
	// obstacle is set if one that must follow is no port.
	obstacle      error
	mayHoldCopies []string // Origins.
}

func (r *run) lookAtDependents(old []pkg.Package, b plan.Build) (look lookBefore, err error) {
	look = lookBefore{old: old, users: usersOf(old, r.Packages)}
	if look.users == nil {
		return look, nil
	}
	var origins []string
	for _, user := range look.users {
		port, isPort := r.PortOf(user.Name)
		if isPort && renamedFor(user, old, b) != "" {
			// After the rename, pkg would save it with the new name as its dependency.
			if _, err := r.save(port.Packages); err != nil {
				return look, err
			}
		} else if isPort && slices.ContainsFunc(pkg.Names(old), user.DependsOn) {
			origins = append(origins, port.Origin)
		}
	}
	if look.exports, err = r.exportsOf(pkg.Names(old)); err != nil {
		return look, err
	}
	look.recipes, err = r.recipesOf(union(origins, nil))
	return look, err
}

// usersOf returns the packages that depend on some, or are linked with one of their libraries.
func usersOf(old, installed []pkg.Package) (users []pkg.Package) {
	names, packages := pkg.Names(old), pkg.SetOf(installed)
	isOurs := map[string]bool{}
	for _, p := range old {
		for _, soname := range p.Provides {
			isOurs[soname] = true
		}
	}
	others := maps.Clone(packages)
	for _, name := range names {
		delete(others, name)
	}
	for _, p := range installed {
		if p.IsBackup() || slices.Contains(names, p.Name) {
			continue
		}
		isLinked := slices.ContainsFunc(p.Needs, func(soname string) bool { return isOurs[soname] && !isProvidedFor(p, soname, others) })
		if isLinked || slices.ContainsFunc(names, p.DependsOn) {
			users = append(users, p)
		}
	}
	return users
}

// renamedFor returns the reason if a user names a package that a build has under another name, or else "".
func renamedFor(user pkg.Package, old []pkg.Package, b plan.Build) string {
	for _, p := range old {
		if successor, stays := counterpart(p, b.Contents()); stays && successor.Name != p.Name && user.DependsOn(p.Name) {
			return fmt.Sprintf("it depends on %s, which becomes %s", p.Name, successor.Name)
		}
	}
	return ""
}

func (r *run) exportsOf(names []string) (exports, error) {
	files, err := r.Pkg.Files(names...)
	return readExports(slices.Concat(slices.Collect(maps.Values(files))...)), err
}

// recipesOf has "" for a port that make cannot read.
func (r *run) recipesOf(origins []string) (map[string]string, error) {
	if len(origins) == 0 {
		return nil, nil
	}
	asker, err := r.Asker(len(origins))
	if err != nil {
		return nil, err
	}
	texts := parallel.Map(origins, nil, func(origin string) string {
		recipe, err := asker.Port(origin).Recipe(nil, portmake.ContentDepends)
		if err != nil {
			return ""
		}
		return fmt.Sprintln(recipe.Environment, recipe.Commands(), recipe.Values)
	})
	recipes := map[string]string{}
	for i, origin := range origins {
		recipes[origin] = texts[i]
	}
	return recipes, nil
}

// otherRecipes returns the ports whose recipe is not what it was. One that differs from itself, as by the time of day, is none.
func (r *run) otherRecipes(before map[string]string) (map[string]bool, error) {
	now, err := r.recipesOf(slices.Sorted(maps.Keys(before)))
	maps.DeleteFunc(now, func(origin, recipe string) bool { return recipe == before[origin] })
	again, againErr := r.recipesOf(slices.Sorted(maps.Keys(now)))
	differs := map[string]bool{}
	for origin, recipe := range now {
		differs[origin] = recipe == again[origin]
	}
	return differs, errors.Join(err, againErr)
}

func (r *run) whoMustFollow(look lookBefore, b plan.Build) (d dependents, err error) {
	if look.users == nil || len(b.Packages) == 0 {
		return d, nil
	}
	leader := b.Packages[0].Name
	now, exportsErr := r.exportsOf(pkg.Names(b.Contents()))
	hasOtherRecipe, recipesErr := r.otherRecipes(look.recipes)
	lost := look.exports.lostIn(now)
	var files map[string][]string
	if !lost.isEmpty() {
		files, err = r.Pkg.Files(pkg.Names(look.users)...)
	}
	if err := errors.Join(err, exportsErr, recipesErr); err != nil {
		return d, err
	}

	d.byOrigin = map[string][]plan.Following{}
	for _, user := range look.users {
		port, isPort := r.PortOf(user.Name)
		reason := renamedFor(user, look.old, b)
		if reason == "" {
			reason = lost.reasonFor(readImports(files[user.Name]), leader)
		}
		if reason == "" && hasOtherRecipe[port.Origin] {
			reason = "its build is another one with the new " + leader
		}
		switch {
		case reason != "" && !isPort:
			d.obstacle = fmt.Errorf("%s must follow (%s), and has no port", user.Name, reason)
		case reason != "":
			d.byOrigin[port.Origin] = append(d.byOrigin[port.Origin], plan.Following{Leader: leader, Reason: reason})
		case isPort && look.exports.hasOtherHeadersThan(now) && !r.isBuiltAgainst(port.Packages, b):
			d.mayHoldCopies = append(d.mayHoldCopies, port.Origin)
		}
	}
	return d, nil
}

// isBuiltAgainst reports whether some installed packages were built with a build like b, which has now come back.
func (r *run) isBuiltAgainst(packages []pkg.Package, b plan.Build) bool {
	against := plan.Against(packages, nil)
	if kept, isKept := r.repository.installedAs(packages); isKept {
		against = kept.Against
	}
	return against[b.Packages[0].Name] == plan.IdentityOf(b.Packages[0].Package)
}
