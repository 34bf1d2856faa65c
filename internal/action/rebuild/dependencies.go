package rebuild

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/source"
)

// unblocked returns the jobs in order, and passes over those for which make could not install a missing dependency.
func (p *Plan) unblocked(jobs []*Job) []*Job {
	jobs = p.sorted(jobs)
	for i, job := range jobs {
		if reason := p.obstacleTo(job, jobs); reason != "" {
			p.PassedOver = append(p.PassedOver, Outcome{Job: job, Why: reason})
			return p.unblocked(slices.Delete(jobs, i, i+1)) // What it would have made is now missing too.
		}
	}
	return jobs
}

// obstacleTo finds a missing dependency such as postgresql15-client, which cannot stand beside the installed postgresql13-client.
func (p *Plan) obstacleTo(job *Job, jobs []*Job) string {
	for _, origin := range job.Missing {
		for _, outcome := range p.PassedOver {
			if outcome.Origin == origin {
				return "it needs " + origin + ", which is passed over"
			}
		}
		for _, installed := range p.inventory.Packages {
			if p.described[origin].conflictsWith(installed) && jobThatRenames(installed.Name, jobs) == nil {
				const text = "it needs %s, which conflicts with the installed %s; replace that by hand first"
				return fmt.Sprintf(text, origin, installed.Name)
			}
		}
	}
	return ""
}

func jobThatRenames(name string, jobs []*Job) *Job {
	for _, job := range jobs {
		if job.renames() && job.Installed.Has(name) {
			return job
		}
	}
	return nil
}

// sorted puts each job after those that it depends on, and finds the dependencies that are missing.
func (p *Plan) sorted(jobs []*Job) (sorted []*Job) {
	known := p.knownPorts(jobs)
	p.graph = &affected.Graph{Lookup: known.lookup, Progress: p.request.Progress}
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
	below := p.graph.Below(job.Origin, func(affected.Node) bool { return true })
	return slices.ContainsFunc(below, func(node affected.Node) bool { return node.Self == other.Origin })
}

// knownPorts spares make most of the graph: pkg knows what an installed package needs.
type knownPorts struct {
	*Plan
	jobs     map[string]*Job // By the origin to build.
	renaming []*Job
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
		if job.renames() {
			k.renaming = append(k.renaming, job)
		}
		k.hasJob[ports.WithoutFlavor(job.Origin)] = true
		for _, each := range job.Installed.Packages {
			k.originOf[each.Name] = job.Origin
		}
	}
	return k
}

func (k knownPorts) lookup(origin string) affected.Node {
	if job := k.jobs[origin]; job != nil {
		return k.nodeOf(origin, job.description)
	}
	// Of a bare origin that has a job, only make knows whether it means that job's flavor.
	if k.packages[origin] == nil || k.hasJob[origin] {
		d := k.describeOnce(origin)
		node := k.nodeOf(origin, d)
		// A new default version takes its name, such as perl5, from the old one. That must let go of it first.
		if job := jobThatRenames(d.Name, k.renaming); job != nil && k.isMissing(node) {
			node.Needs = append(node.Needs, job.Origin)
		}
		return node
	}
	node := affected.Node{Self: origin}
	for _, name := range k.packages[origin] {
		for _, dependency := range k.dependencies[name] {
			if k.originOf[dependency] != "" {
				node.Needs = append(node.Needs, k.originOf[dependency])
			}
		}
	}
	return node
}

func (p *Plan) describeOnce(origin string) description {
	p.describing.Lock()
	d, isKnown := p.described[origin]
	p.describing.Unlock()
	if isKnown {
		return d
	}
	d = describe(p.asker, p.request.Tree.Dir, origin)
	p.describing.Lock()
	defer p.describing.Unlock()
	p.described[origin] = d
	if d.flavor != "" {
		p.described[ports.WithFlavor(origin, d.flavor)] = d
	}
	return d
}

func (k knownPorts) nodeOf(origin string, d description) affected.Node {
	if d.err != nil {
		return affected.Node{Self: origin, Err: d.err}
	}
	node := affected.Node{Self: ports.WithFlavor(origin, d.flavor)}
	for _, dependency := range d.needs {
		isKnown := k.packages[dependency.Origin] != nil || k.jobs[dependency.Origin] != nil
		if isKnown || !isOnDisk(dependency) && k.request.Tree.IsPort(dependency.Origin) {
			node.Needs = append(node.Needs, dependency.Origin)
		}
	}
	return node
}

func (k knownPorts) isMissing(node affected.Node) bool {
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
		return hasLibrary(pattern)
	}
	_, err := exec.LookPath(pattern)
	return err == nil
}

// hasLibrary looks in the usual places, and among pkg's backups.
func hasLibrary(name string) bool {
	local := cmp.Or(os.Getenv("LOCALBASE"), "/usr/local")
	return slices.ContainsFunc([]string{"/lib", "/usr/lib", local + "/lib", local + "/lib/compat/pkg"}, func(dir string) bool {
		return source.StatOf(filepath.Join(dir, name)).Exists()
	})
}
