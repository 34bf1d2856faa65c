package rebuild

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"buildflagsd/internal/advice/plan"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// A builder has the framework make one port's package. It is a make like the user's own, under the published config.
type builder struct {
	ctx       context.Context
	tree      portmake.Tree
	log, lock *os.File
}

// build returns the package files: one, and one for each subpackage.
func (b builder) build(step plan.Step) ([]string, error) {
	for _, port := range append([]portmake.Description{step.Port}, step.Sources...) {
		if err := b.clean(port); err != nil {
			return nil, err
		}
	}
	// With a harmless target in the place of install, a dependency that the plan has missed stops the build at once.
	err := b.make(b.ctx, step.Port, "package", "DEPENDS_TARGET=package-name")
	for _, port := range step.Sources {
		b.clean(port)
	}
	if err != nil {
		return nil, err
	}
	dir, extension := filepath.Dir(step.Port.PackageFile), filepath.Ext(step.Port.PackageFile)
	files, _ := filepath.Glob(maketext.EscapeGlob(dir) + "/*" + extension)
	if len(files) == 0 {
		return nil, fmt.Errorf("make package left no package in %s", dir)
	}
	return files, nil
}

// clean matters before a build too, since the framework would use a work directory from before the edit as it is.
func (b builder) clean(port portmake.Description) error {
	if !source.StatOf(port.WorkDir).Exists() {
		return nil
	}
	// The target clean would start four more makes, and one in each dependency.
	if err := b.make(context.Background(), port, "do-clean"); err != nil {
		return err
	}
	if source.StatOf(port.WorkDir).Exists() {
		return fmt.Errorf("make could not remove %s", port.WorkDir)
	}
	return nil
}

func (b builder) make(ctx context.Context, port portmake.Description, args ...string) error {
	bmake, err := b.tree.Make()
	if err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, bmake.Program, args...)
	cmd.Dir = b.tree.PortDir(port.Origin)
	cmd.Env = b.environment(cmd.Dir, ports.Flavor(port.Origin))
	cmd.Stdout, cmd.Stderr, cmd.ExtraFiles = b.log, b.log, []*os.File{b.lock}
	// In a session of its own it has no terminal for a dialog, and can be ended with all that it has started.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	cmd.Cancel = func() error { return endGroup(cmd.Process.Pid) }
	if err := cmd.Run(); ctx.Err() != nil {
		return fmt.Errorf("make %s was stopped", args[0])
	} else if err != nil {
		return fmt.Errorf("make %s failed", args[0])
	}
	return nil
}

func (b builder) environment(dir, flavor string) []string {
	environment := slices.DeleteFunc(realmake.Environment(), func(entry string) bool { return strings.HasPrefix(entry, "FLAVOR=") })
	environment = append(environment,
		"PWD="+dir,
		"BATCH=yes",
		"FORCE_PACKAGE=yes", // NO_PACKAGE forbids handing a package on, not making one.
	)
	if b.tree.NeedsNaming() {
		environment = append(environment, "PORTSDIR="+b.tree.Dir)
	}
	if flavor != "" {
		environment = append(environment, "FLAVOR="+flavor)
	}
	return environment
}

// endPatience is how long a build has to end by itself.
const endPatience = 5 * time.Second

// endGroup asks first, since make -j and ninja run jobs in groups of their own and must pass the signal on.
func endGroup(leader int) error {
	syscall.Kill(-leader, syscall.SIGTERM)
	for deadline := time.Now().Add(endPatience); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if syscall.Kill(-leader, 0) != nil {
			return nil
		}
	}
	return syscall.Kill(-leader, syscall.SIGKILL)
}
