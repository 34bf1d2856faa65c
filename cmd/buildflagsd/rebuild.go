package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"buildflagsd/cache"
	"buildflagsd/internal/action/rebuild"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/service/inforce"
	"buildflagsd/internal/service/settings"
)

var rebuildCommand = command{
	name:      "rebuild",
	arguments: "[-n] [-y] [-tree DIR] [ORIGIN...]",
	summary:   "Build and replace the installed packages that your edits change.",
	example:   "buildflagsd rebuild -n",
	run:       runRebuild,
}

func runRebuild(in *invocation) error {
	preview := in.flags.Bool("n", false, "show the plan, and change nothing")
	agreed := in.flags.Bool("y", false, "go on without asking")
	in.treeFlag()
	s, err := in.parse(unlimited)
	if err != nil {
		return err
	}
	// Pkg and the framework both honour INSTALL_AS_USER.
	if !*preview && os.Geteuid() != 0 && os.Getenv("INSTALL_AS_USER") == "" {
		return errors.New("only root can replace packages; rebuild -n shows the plan to anyone")
	}
	request, err := rebuildRequest(s, in.operands)
	if err != nil {
		return err
	}
	if !*preview {
		lock, err := rebuild.Lock(s.Cache.Path)
		if err != nil {
			return err
		}
		defer lock.Release()
		if err := bringIntoForce(s); err != nil {
			return err
		}
	}

	plan, err := rebuild.NewPlan(request)
	if err != nil {
		return err
	}
	defer plan.Close()
	printPlan(plan)
	if *preview {
		return nil
	}
	if len(plan.Jobs) > 0 && !*agreed {
		if err := askToGoOn(); err != nil {
			return err
		}
	}

	release, _ := interrupt.Guard(func() error { return nil }, sayInterrupted)
	defer release()
	gather := func() (buildsettings.Settings, error) { return presentSettings(s) }
	report, err := plan.Run(gather, new(buildWatcher))
	printReport(report, len(plan.Jobs) > 0)
	if err == nil && report.Failed != nil {
		return errReported
	}
	return err
}

func rebuildRequest(s settings.Settings, operands []string) (request rebuild.Request, err error) {
	request.Query = installed.Query{Gathered: time.Now(), Source: s.Cache.Source, Tree: portsTree(s), Progress: progress()}
	if err := request.Tree.Check(); err != nil {
		return request, err
	}
	if request.Pkg, err = pkg.Find(); err != nil {
		return request, err
	}
	if len(operands) > 0 {
		origins, err := request.Tree.CleanOrigins(operands)
		if err != nil {
			return request, err
		}
		request.Origins = followMoves(request.Tree.Tree, origins)
	}
	request.Present, err = presentSettings(s)
	warnOfUnknownIncludes(request.Present)
	return request, err
}

// bringIntoForce makes sure that the builds will get the settings which the plan is made for.
func bringIntoForce(s settings.Settings) error {
	s.Cache.Outputs = nil
	if err := cache.New(s.Cache).Refresh(context.Background()).Err(); err != nil {
		return err
	}
	if report := inforce.Ask(s.Cache, cache.Fresh, s.PortsTree()); !report.InForce {
		return fmt.Errorf("a build would not get your settings: %s", report.Reason)
	}
	return nil
}

func askToGoOn() error {
	if !isTerminal(os.Stdin) {
		return errors.New("nothing was built, since there is no terminal to ask; go on with -y")
	}
	fmt.Fprint(os.Stderr, "Go on? [y/N] ")
	answer, _ := bufio.NewReader(os.Stdin).ReadString('\n')
	if answer = strings.ToLower(strings.TrimSpace(answer)); answer != "y" && answer != "yes" {
		return errors.New("nothing was built")
	}
	return nil
}
