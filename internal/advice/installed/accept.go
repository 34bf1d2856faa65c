package installed

import (
	"slices"

	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/record"
)

// Accept records the settings as the old ones of some origins, or of all ports for nil.
// It vouches for their installed packages too, wherever those came from.
func Accept(file record.File, s buildsettings.Settings, tree ports.Tree, origins []string) error {
	packages := ListIfPossible(tree).Matching(origins)
	if origins == nil {
		r := record.Of(s)
		r.Vouch(packages, s)
		return file.Replace(r)
	}
	return file.Update(func(r *record.Record) {
		r.Accept(origins, s)
		r.Vouch(packages, s)
	})
}

// StartRecord writes the first record. If make has not read the config so far, earlier has the settings that it did read.
func StartRecord(file record.File, s buildsettings.Settings, earlier *buildsettings.Settings, tree ports.Tree) error {
	r := record.Of(s)
	if earlier != nil {
		isFromRepository := func(p pkg.Package) bool { return p.Repository != "" }
		r.Vouch(slices.DeleteFunc(ListIfPossible(tree).Matching(nil), isFromRepository), *earlier)
	}
	return file.Replace(r)
}

// ListIfPossible is List for work that also serves where there is no pkg. There the inventory is empty.
func ListIfPossible(tree ports.Tree) Inventory {
	tool, err := pkg.Find()
	if err != nil {
		return Inventory{}
	}
	inventory, _ := List(tool, tree)
	return inventory
}
