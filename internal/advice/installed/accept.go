package installed

import (
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/record"
)

// Accept records the settings as the old ones of some origins, or of all ports for nil.
// It vouches for their installed packages too, wherever those came from.
func Accept(file record.File, s buildsettings.Settings, tree ports.Tree, origins []string) error {
	inventory, err := List(tree)
	if err == nil && origins == nil {
		err = file.DropIfDamaged()
	}
	if err != nil {
		return err
	}
	return file.Update(func(r *record.Record) {
		if origins == nil {
			r.AcceptAll(s)
		}
		r.Accept(origins, s)
		var packages []pkg.Package
		for _, port := range inventory.Ports {
			if origins == nil || port.IsNamedBy(origins) {
				packages = append(packages, port.Packages...)
			}
		}
		if packages != nil {
			r.Vouch(packages, r.Store(s))
		}
		r.Prune(inventory.Packages)
	})
}

// StartRecord makes s the old settings of all ports, and vouches that the packages which were built here have had soFar.
// Those differ if make has not read the config yet.
func StartRecord(file record.File, s, soFar buildsettings.Settings, tree ports.Tree) error {
	inventory, err := List(tree)
	if err != nil {
		return err
	}
	return file.Update(func(r *record.Record) {
		r.AcceptAll(s)
		var builtHere []pkg.Package
		for _, p := range inventory.Packages {
			if p.IsPort() && p.Repository == "" && p.Note == "" {
				builtHere = append(builtHere, p)
			}
		}
		r.Vouch(builtHere, r.Store(soFar))
	})
}
