package rebuild

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// A builder has the framework make one port's package. It is a make like the user's own, under the published config.
type builder struct {
	tree portmake.Tree
	job  *Job
	log  *os.File
}

// build returns the package files: one, and one for each subpackage.
func (b builder) build() ([]string, error) {
	if err := b.clean(); err != nil {
		return nil, err
	}
	if err := b.make("package"); err != nil {
		return nil, err
	}
	dir, extension := filepath.Dir(b.job.packageFile), filepath.Ext(b.job.packageFile)
	files, _ := filepath.Glob(maketext.EscapeGlob(dir) + "/*" + extension)
	if len(files) == 0 {
		return nil, fmt.Errorf("make package left no package in %s", dir)
	}
	return files, nil
}

// clean matters before a build, since the framework would use a work directory from before the edit as it is.
func (b builder) clean() error {
	if !source.StatOf(b.job.workDir).Exists() {
		return nil
	}
	// The target clean would start four more makes, and one in each dependency.
	if err := b.make("do-clean"); err != nil {
		return err
	}
	if source.StatOf(b.job.workDir).Exists() {
		return fmt.Errorf("make could not remove %s", b.job.workDir)
	}
	return nil
}

func (b builder) make(target string) error {
	bmake, err := b.tree.Make()
	if err != nil {
		return err
	}
	cmd := exec.Command(bmake.Program, target)
	cmd.Dir = b.tree.PortDir(b.job.Origin)
	cmd.Env = b.environment(cmd.Dir)
	cmd.Stdout, cmd.Stderr = b.log, b.log
	// In a session of its own it has no terminal for a dialog, and can be ended with all that it has started.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	release, err := interrupt.Guard(cmd.Start, func() { endGroup(cmd.Process.Pid) })
	if err != nil {
		return err
	}
	defer release()
	if err := cmd.Wait(); err != nil {
		return fmt.Errorf("make %s failed", target)
	}
	return nil
}

func (b builder) environment(dir string) []string {
	environment := slices.DeleteFunc(realmake.Environment(), func(entry string) bool { return strings.HasPrefix(entry, "FLAVOR=") })
	environment = append(environment,
		"PWD="+dir,
		"BATCH=yes",
		"DEPENDS_PRECLEAN=yes", // A missing dependency may have an old work directory too.
		"FORCE_PACKAGE=yes",    // NO_PACKAGE forbids handing a package on, not making one.
	)
	if b.tree.NeedsNaming() {
		environment = append(environment, "PORTSDIR="+b.tree.Dir)
	}
	if b.job.flavor != "" {
		environment = append(environment, "FLAVOR="+b.job.flavor)
	}
	return environment
}

// endPatience is how long a build has to end by itself.
const endPatience = 5 * time.Second

// endGroup asks first, since make -j and ninja run jobs in groups of their own and must pass the signal on.
func endGroup(leader int) {
	syscall.Kill(-leader, syscall.SIGTERM)
	for deadline := time.Now().Add(endPatience); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if syscall.Kill(-leader, 0) != nil {
			return
		}
	}
	syscall.Kill(-leader, syscall.SIGKILL)
}
