package rebuild

import (
	"cmp"
	"errors"
	"io"

	"buildflagsd/internal/advice/plan"
	"buildflagsd/internal/host/pkg"
)

// UpgradeOthers runs pkg upgrade with the flags, and has it leave the custom packages in place. For that they are
// shown to it as a repository, which beats the user's. One that came from the user's is pkg's to upgrade.
func (s *Session) UpgradeOthers(stdout io.Writer, flags ...string) error {
	customs, err := s.Customs()
	if err != nil {
		return err
	}
	var held []keptBuild
	var files []string
	for _, custom := range customs {
		if custom.Port.Packages[0].Repository != "" {
			continue
		}
		if _, err := s.save(custom.Port.Packages); err != nil {
			return err
		}
		kept, _ := s.repository.installedAs(custom.Port.Packages)
		kept.Build = kept.Only(custom.Port.Packages)
		held, files = append(held, kept), append(files, s.repository.paths(kept.Packages)...)
	}
	var catalogue pkg.Repository
	if held != nil {
		catalogue, err = s.Pkg.NewRepository(s.repository.catalogueDir(), files)
		defer catalogue.Remove()
	}
	if err != nil {
		return err
	}

	before := pkg.SetOf(s.Packages)
	err = s.Pkg.UpgradeOthers(catalogue, stdout, flags...)
	s.Packages, s.Answers = nil, plan.Answers{}
	if refreshErr := cmp.Or(s.Refresh(), s.claimBackups(before)); refreshErr != nil {
		return errors.Join(err, refreshErr)
	}
	for _, kept := range held {
		err = errors.Join(err, s.restoreIfReinstalled(kept, before))
	}
	return errors.Join(err, s.load())
}

// restoreIfReinstalled is for a package that pkg does not know for the one in our repository, as after a build by hand.
// It installs that over it, once.
func (s *Session) restoreIfReinstalled(kept keptBuild, before pkg.Set) error {
	var wanted []pkg.Package
	isReinstalled := false
	for _, file := range kept.Packages {
		now := pkg.SetOf(s.Packages)[file.Name]
		if now.Version != file.Version || now.Repository != "" {
			return nil
		}
		isReinstalled = isReinstalled || now.Annotations[pkg.RepositoryTag] == pkg.OwnRepository
		wanted = append(wanted, before[file.Name])
	}
	if !isReinstalled {
		return nil
	}
	_, err := s.finishInstall(kept.Build, wanted)
	return errors.Join(err, s.repository.write())
}
