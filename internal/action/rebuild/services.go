package rebuild

import (
	"context"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"buildflagsd/internal/host/pkg"
)

const statusPatience = 10 * time.Second

// runningServices returns those that still run the code of a package which has been replaced.
func (r *run) runningServices() (services []string) {
	var names []string
	for _, outcome := range r.report.Installed {
		if outcome.Was != "" {
			names = append(append(names, outcome.Name), pkg.Names(outcome.Replaces)...)
		}
	}
	files, _ := r.Pkg.Files(union(names, nil)...) // It is only advice.
	for _, paths := range files {
		for _, path := range paths {
			if name := filepath.Base(path); strings.HasSuffix(filepath.Dir(path), "/etc/rc.d") && isRunning(name) {
				services = append(services, name)
			}
		}
	}
	return union(services, nil)
}

func isRunning(service string) bool {
	ctx, cancel := context.WithTimeout(context.Background(), statusPatience)
	defer cancel()
	return exec.CommandContext(ctx, "/usr/sbin/service", service, "onestatus").Run() == nil
}
