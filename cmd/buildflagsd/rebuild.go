package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"buildflagsd/cache"
	"buildflagsd/internal/action/rebuild"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/advice/plan"
	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/service/inforce"
	"buildflagsd/internal/service/settings"
)

var rebuildCommand = command{
	name:      "rebuild",
	arguments: "[-n] [-y] [-f] [-compile] [-strict] [-json] [-undo] [-tree DIR] [ORIGIN...]",
	summary:   "Build and replace the installed packages that your edits change.",
	example:   "buildflagsd rebuild -n",
	run:       runRebuild,
}

// A rebuildRequest is the flags of rebuild, of which upgrade has some.
type rebuildRequest struct {
	plan.Request
	preview, agreed, strict, asJSON, undo bool
}

func (r *rebuildRequest) addCommonFlags(in *invocation) {
	in.flags.BoolVar(&r.preview, "n", false, "show the plan, and change no package")
	in.flags.BoolVar(&r.agreed, "y", false, "go on without asking")
	in.treeFlag()
}

func runRebuild(in *invocation) error {
	var r rebuildRequest
	r.addCommonFlags(in)
	in.flags.BoolVar(&r.Force, "f", false, "compile the named ports, whatever their state")
	in.flags.BoolVar(&r.NoFetch, "compile", false, "compile what would be fetched")
	in.flags.BoolVar(&r.strict, "strict", false, "exit 1 also if anything is passed over or, with -n, is still to do")
	in.flags.BoolVar(&r.asJSON, "json", false, "print the steps as JSON")
	in.flags.BoolVar(&r.undo, "undo", false, "put back what the last run replaced")
	s, err := in.parse(unlimited)
	switch {
	case err != nil:
		return err
	case r.undo && (r.Force || r.NoFetch || len(in.operands) > 0):
		return usagef("%s takes back a whole run, so it takes no origins, -f or -compile", "-undo")
	case r.Force && len(in.operands) == 0:
		return usagef("%s needs the origins to compile", "-f")
	case !r.preview && !mayChangePackages():
		return errors.New("only root can replace packages; rebuild -n shows the plan to anyone")
	}
	if len(in.operands) > 0 {
		tree := portsTree(s).Tree
		origins, err := tree.CleanOrigins(in.operands)
		if err != nil {
			return err
		}
		r.Origins = followMoves(tree, origins)
	}
	session, err := r.open(s, !r.preview)
	if err != nil {
		return err
	}
	defer session.Close()
	return r.planAndRun(s, session)
}

// Pkg and the framework both honour INSTALL_AS_USER.
func mayChangePackages() bool { return os.Geteuid() == 0 || os.Getenv("INSTALL_AS_USER") != "" }

// open returns a session. One that is to change packages has first put back what a killed run has left.
func (r rebuildRequest) open(s settings.Settings, toChange bool) (session *rebuild.Session, err error) {
	g := &plan.Gatherer{Facts: plan.Facts{Request: r.Request}, Tree: portsTree(s), Meter: progress()}
	if err := g.Tree.Check(); err != nil {
		return nil, err
	}
	if g.Pkg, err = pkg.Find(); err != nil {
		return nil, err
	}
	var settingsErr error
	g.Present, settingsErr = presentSettings(s)
	if toChange {
		session, err = rebuild.OpenToChange(g)
	} else {
		session, err = rebuild.Open(g)
	}
	if err != nil {
		return nil, err
	}
	err = recoverOrWarn(session, toChange && !r.preview)
	if err == nil && !r.undo { // The way back must be open even if the config is broken.
		warnOfUnknownIncludes(g.Present)
		if err = settingsErr; err == nil && toChange {
			err = bringIntoForce(s)
		}
	}
	if err != nil {
		session.Close()
		return nil, err
	}
	return session, nil
}

func recoverOrWarn(session *rebuild.Session, mayRecover bool) error {
	origins := strings.Join(session.Unfinished(), ", ")
	if origins == "" {
		return nil
	} else if !mayRecover {
		warn("a rebuild has not finished with " + origins + "; unless it is still running, the next one first puts that back")
		return nil
	}
	notice("the last rebuild was cut short; putting back " + origins)
	return interrupt.Catch(func(context.Context) error { return session.Recover() })
}

// bringIntoForce makes sure that the builds will get the settings which the plan is made for.
func bringIntoForce(s settings.Settings) error {
	s.Cache.Outputs = nil
	if err := cache.New(s.Cache).Refresh(context.Background()).Err(); err != nil {
		return err
	}
	report := inforce.Ask(s.Cache, cache.Fresh, s.PortsTree())
	if !report.InForce {
		return fmt.Errorf("a build would not get your settings: %s", report.Reason)
	} else if report.LacksNotes {
		warn(report.Loader + " is of an earlier release, so a port that you build by hand gets compiled again; run buildflagsd setup")
	}
	return nil
}

func (r rebuildRequest) planAndRun(s settings.Settings, session *rebuild.Session) error {
	p, checked, err := r.plan(s, session)
	if err != nil {
		return err
	}
	out := &results{file: os.Stdout}
	if r.asJSON {
		out.file = os.Stderr
	}
	if !r.asJSON || !r.preview {
		printPlan(out, p, r.nothingToDo(checked))
	}
	if r.preview {
		return r.endPreview(p, session)
	}
	if len(p.Steps) > 0 && !r.agreed {
		if err := askToGoOn(); err != nil {
			return err
		}
	}
	if r.undo {
		if err = r.run(out, p, session.Undo); err == nil && len(p.Steps) > 0 {
			notice("no setting was changed; the next rebuild goes by them again")
		}
		return err
	}
	if err := session.Remember(p, checked.clean); err != nil {
		return err
	}
	return r.run(out, p, session.Run)
}

func (r rebuildRequest) plan(s settings.Settings, session *rebuild.Session) (p plan.Plan, checked lineCheck, err error) {
	if r.undo {
		return session.PlanUndo(), checked, nil
	}
	for _, origin := range r.Origins {
		if !slices.ContainsFunc(session.Ports, func(port installed.Port) bool { return port.IsNamedBy([]string{origin}) }) {
			err = errors.Join(err, fmt.Errorf("no package of %s is installed, so there is none to rebuild; install it first", origin))
		}
	}
	if err != nil {
		return p, checked, err
	}
	if r.Origins == nil {
		printNotices(session.Notes)
	}
	checked = checkNewLines(s, session)
	p, err = session.Plan()
	return p, checked, err
}

func (r rebuildRequest) nothingToDo(checked lineCheck) string {
	switch {
	case r.undo:
		return "Nothing to undo."
	case checked.hasWarned:
		return "Nothing to rebuild, but see the warnings above."
	case r.Origins != nil:
		return "Nothing to rebuild: those packages match your settings."
	}
	return "Nothing to rebuild: the installed packages match your settings."
}

func (r rebuildRequest) endPreview(p plan.Plan, session *rebuild.Session) (err error) {
	if r.asJSON {
		err = printJSON(planAsJSON(p))
	}
	if err == nil && r.strict && len(p.Steps)+len(p.PassedOver)+len(session.Unfinished()) > 0 {
		return errReported
	}
	return err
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

// A runner is Session.Run or Session.Undo.
type runner func(context.Context, plan.Plan, rebuild.Watcher) (rebuild.Report, error)

func (r rebuildRequest) run(out *results, p plan.Plan, run runner) error {
	return interrupt.Catch(func(ctx context.Context) error {
		report, err := run(ctx, p, &runWatcher{out: out, progress: &results{file: os.Stderr}})
		printReport(out, report, len(p.Steps) > 0)
		if r.asJSON {
			err = errors.Join(err, printJSON(reportAsJSON(report)))
		}
		if err != nil {
			printError(err) // A signal ends the program before main could.
			return errReported
		} else if report.IsCutShort {
			notice("interrupted; each program works as it did, and the next rebuild does what is left")
			return errReported
		}
		isFailure := func(step plan.Step) bool { return step.IsFailure || r.strict }
		if report.Failed != nil || report.PutBack != nil || slices.ContainsFunc(report.PassedOver, isFailure) {
			return errReported
		}
		return nil
	})
}
