package rebuild

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/advice/order"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
)

// Sort puts each job after those that it depends on, and finds the dependencies that are missing.
func (p *Plan) Sort() { p.Jobs = p.sorted(p.Jobs) }

func (p *Plan) sorted(jobs []*Job) (sorted []*Job) {
	known := p.knownPorts(jobs)
	p.graph = &order.Graph{Lookup: known.lookup, Progress: p.request.Progress}
	var origins []string
	for _, job := range jobs {
		origins = append(origins, job.Origin)
	}
	for _, origin := range p.graph.Sort(origins) {
		job := known.jobs[origin]
		job.Missing = nil
		for _, node := range p.graph.Below(origin, known.isMissing) {
			if known.isMissing(node) && !slices.Contains(job.Missing, node.Self) {
				job.Missing = append(job.Missing, node.Self)
			}
		}
		sorted = append(sorted, job)
	}
	return sorted
}

// dependsOn reports whether one job needs another's package, at any depth.
func (p *Plan) dependsOn(job, other *Job) bool {
	below := p.graph.Below(job.Origin, func(order.Node) bool { return true })
	return slices.ContainsFunc(below, func(node order.Node) bool { return node.Self == other.Origin })
}

// knownPorts spares make most of the graph: pkg knows what an installed package needs.
type knownPorts struct {
	*Plan
	jobs map[string]*Job // By the origin to build.
	// hasJob and packages are keyed by the origin without its flavor, and packages also with it.
	hasJob   map[string]bool
	packages map[string][]string
	originOf map[string]string // For each package's name, after the jobs.
}

func (p *Plan) knownPorts(jobs []*Job) knownPorts {
	k := knownPorts{
		Plan:     p,
		jobs:     map[string]*Job{},
		hasJob:   map[string]bool{},
		packages: map[string][]string{},
		originOf: map[string]string{},
	}
	for _, port := range p.inventory.Ports {
		bare := ports.WithoutFlavor(port.Origin)
		for _, each := range port.Packages {
			k.packages[port.Origin] = append(k.packages[port.Origin], each.Name)
			k.packages[bare] = append(k.packages[bare], each.Name)
			k.originOf[each.Name] = port.Origin
		}
	}
	for _, job := range jobs {
		k.jobs[job.Origin] = job
		k.hasJob[ports.WithoutFlavor(job.Origin)] = true
		for _, each := range job.Installed.Packages {
			k.originOf[each.Name] = job.Origin
		}
	}
	return k
}

func (k knownPorts) lookup(origin string) order.Node {
	if job := k.jobs[origin]; job != nil {
		return k.nodeOf(origin, job.description)
	}
	// Of a bare origin that has a job, only make knows whether it means that job's flavor.
	if k.packages[origin] == nil || k.hasJob[origin] {
		return k.nodeOf(origin, describe(k.asker, k.request.Tree.Dir, origin))
	}
	node := order.Node{Self: origin}
	for _, name := range k.packages[origin] {
		for _, dependency := range k.dependencies[name] {
			if k.originOf[dependency] != "" {
				node.Needs = append(node.Needs, k.originOf[dependency])
			}
		}
	}
	return node
}

func (k knownPorts) nodeOf(origin string, d description) order.Node {
	if d.err != nil {
		return order.Node{Self: origin, Err: d.err}
	}
	node := order.Node{Self: ports.WithFlavor(origin, d.flavor)}
	for _, dependency := range d.needs {
		isKnown := k.packages[dependency.Origin] != nil || k.jobs[dependency.Origin] != nil
		if isKnown || !isOnDisk(dependency) && ports.IsPort(k.request.Tree.Dir, dependency.Origin) {
			node.Needs = append(node.Needs, dependency.Origin)
		}
	}
	return node
}

func (k knownPorts) isMissing(node order.Node) bool {
	return k.jobs[node.Self] == nil && k.packages[node.Self] == nil
}

// isOnDisk reports whether the framework will find a file or a library, and so not build the port that it names.
func isOnDisk(dependency portmake.Dependency) bool {
	pattern := dependency.Pattern
	switch {
	case strings.ContainsAny(pattern, "<=>"):
		return false
	case filepath.IsAbs(pattern):
		return source.StatOf(pattern).Exists()
	case strings.HasPrefix(pattern, "lib") && strings.Contains(pattern, ".so"):
		dirs := []string{"/lib", "/usr/lib", cmp.Or(os.Getenv("LOCALBASE"), "/usr/local") + "/lib"}
		return slices.ContainsFunc(dirs, func(dir string) bool { return source.StatOf(filepath.Join(dir, pattern)).Exists() })
	}
	_, err := exec.LookPath(pattern)
	return err == nil
}
