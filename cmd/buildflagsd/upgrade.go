package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"buildflagsd/internal/action/rebuild"
	"buildflagsd/internal/advice/plan"
	"buildflagsd/internal/base/interrupt"
)

var upgradeCommand = command{
	name:      "upgrade",
	arguments: "[-n] [-y] [-tree DIR]",
	summary:   "Run pkg upgrade so that your custom packages stay custom, and then rebuild.",
	example:   "buildflagsd upgrade",
	run:       runUpgrade,
}

func runUpgrade(in *invocation) error {
	r := rebuildRequest{Request: plan.Request{Newer: true}}
	r.addCommonFlags(in)
	s, err := in.parse(0)
	switch {
	case err != nil:
		return err
	case !mayChangePackages():
		return errors.New("only root can upgrade, or have pkg plan that; status -packages shows anyone what waits")
	case !r.preview && !r.agreed && !isTerminal(os.Stdin):
		return errors.New("nothing was upgraded, since there is no terminal to ask; go on with -y")
	}
	session, err := r.open(s, true)
	if err != nil {
		return err
	}
	defer session.Close()

	var flags []string
	if r.preview {
		flags = []string{"-n"}
	} else if r.agreed {
		flags = []string{"-y"}
	}
	if err := interrupt.Catch(func(context.Context) error { return session.UpgradeOthers(os.Stdout, flags...) }); err != nil {
		return fmt.Errorf("%w; nothing was rebuilt", err)
	}
	if r.preview {
		fmt.Println("\nThen a rebuild follows. It also takes any package whose library the upgrade replaces.")
	}
	return errors.Join(r.planAndRun(s, session), r.reportHeldBack(session))
}

// reportHeldBack sees to it that no security fix is held back in silence.
func (r rebuildRequest) reportHeldBack(session *rebuild.Session) error {
	if err := session.Load(); err != nil {
		return err
	}
	customs, err := session.Customs()
	for _, c := range customs {
		if c.RepositoryVersion == "" || c.Port.Packages[0].Repository != "" {
			continue
		}
		const text = "%s is held back: a repository has %s, which is newer than the tree's; update the tree, and run upgrade again"
		if r.preview {
			warn(fmt.Sprintf(text, c.Package, c.RepositoryVersion))
		} else {
			err = errors.Join(err, fmt.Errorf(text, c.Package, c.RepositoryVersion))
		}
	}
	return err
}
