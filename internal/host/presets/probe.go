package presets

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"buildflagsd/internal/base/maketext"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// A Request says what to probe.
type Request struct {
	Tree      string
	Compilers []Compiler    // Besides the system's.
	Patience  time.Duration // For each make.
}

// A Set is the answers of one tree on this machine.
type Set struct {
	// Notes say what was left out, and why.
	Notes []string

	tree, makeConf string
	loaderIsLast   bool // In make.conf.
	arch           string
	groups         []*group
	inputs         map[string]bool // Every file that an answer, or the lack of one, rests on.
	failed         bool            // A make failed, perhaps by chance.
}

// A group is the answers of one kind, and what they rest on.
type group struct {
	kind
	answers   []answer
	hasProbe  bool              // Some answer comes from a command, and is not written into the framework.
	variables map[string]string // Those in the probes' commands, with their values.
	compiler  *installedCompiler
}

// setAnswer replaces any earlier answer of that name.
func (g *group) setAnswer(name, value string) {
	g.answers = slices.DeleteFunc(g.answers, func(old answer) bool { return old.name == name })
	g.answers = append(g.answers, answer{name: name, value: value})
}

// A prober fills a Set.
type prober struct {
	*Set
	bmake       realmake.Make
	path        string // The PATH of its makes.
	environment []string
}

// Probe has the tree's framework ask its questions, as an unprivileged user.
func Probe(ctx context.Context, request Request) *Set {
	set := &Set{tree: request.Tree, makeConf: realmake.Conf()}
	set.inputs = map[string]bool{ports.Framework(set.tree): true, set.makeConf: true}
	p, err := newProber(ctx, set, request.Patience)
	if err == nil {
		err = p.probeAll(request.Compilers)
	}
	if err != nil {
		set.leaveOut("all", err)
	}
	return set
}

func newProber(ctx context.Context, set *Set, patience time.Duration) (*prober, error) {
	bmake, err := realmake.Find()
	if err != nil {
		return nil, err
	}
	if !ports.HasFramework(set.tree) {
		return nil, errors.New("there is no " + ports.Framework(set.tree) + "; name the tree with ports_tree")
	}
	p := &prober{Set: set, bmake: bmake.Until(ctx).Within(patience), path: searchPath()}
	p.environment = []string{"PATH=" + p.path, "__MAKE_CONF=/dev/null", "MAKECONF=/dev/null"}
	if dirs := os.Getenv("MAKESYSPATH"); dirs != "" {
		p.environment = append(p.environment, "MAKESYSPATH="+dirs)
	}
	return p, nil
}

// probeAll probes the host, the system's compilers, and then the others.
func (p *prober) probeAll(otherCompilers []Compiler) error {
	const port = "GNU_CONFIGURE=yes\n"
	host, err := p.evaluate(port, nil)
	if err != nil {
		p.watchAllProbes(host)
		return err
	}
	p.arch = host.values["ARCH"]
	for _, k := range hostKinds {
		p.keep(&group{kind: k}, port, host)
	}
	system := []Compiler{{"CC", host.values["CC"]}, {"CXX", host.values["CXX"]}}
	for _, compiler := range system {
		p.probeCompiler(compiler)
	}
	for _, compiler := range otherCompilers {
		if !slices.Contains(system, compiler) {
			p.probeCompiler(compiler)
		}
	}
	p.readMakeConf()
	return nil
}

func (s *Set) leaveOut(label string, reason error) {
	s.Notes = append(s.Notes, label+": "+source.Summary(reason))
}

func (p *prober) probeCompiler(compiler Compiler) {
	g := &group{kind: compilerKinds[compiler.Variable]}
	g.label = compiler.Variable + "=" + compiler.Word
	var err error
	if g.compiler, err = findCompiler(compiler, p.path, p.inputs); err != nil {
		p.leaveOut(g.label, err)
		return
	}
	// The other compiler is not in question, so true stands in for it.
	port := "CC=true\nCXX=true\n" + g.label + "\nUSES=compiler:features\n"
	if compiler.Variable == "CC" && source.StatOf(filepath.Join(p.tree, "Mk/Uses/objc.mk")).Exists() {
		port += "USES+=objc\n" // The framework's scripts ask for it before each walk of the dependencies.
	}
	probed, err := p.evaluate(port, nil)
	if err != nil {
		p.leaveOut(g.label, err)
		return
	}
	p.keep(g, port, probed)
}

// keep adds the group if its answers are sound.
func (p *prober) keep(g *group, port string, probed evaluation) {
	probed.gather(g, p.inputs)
	if !g.hasProbe || len(g.answers) == 0 {
		return // This tree does not ask, or not on this machine.
	}
	if err := p.verify(g.answers, port, probed); err != nil {
		p.leaveOut(g.label, err)
		return
	}
	p.groups = append(p.groups, g)
}

// verify checks that the answers are fit to keep, and that the port comes out with them as it did by probing.
func (p *prober) verify(answers []answer, port string, probed evaluation) error {
	var doubts error
	for _, a := range answers {
		doubts = errors.Join(doubts, a.doubt())
	}
	if doubts != nil {
		return doubts
	}
	preset, err := p.evaluate(port, answers)
	if err != nil {
		return err
	}
	return probed.sameAs(preset, answers)
}

// watchAllProbes lets a mended host be noticed, such as a world that agrees with its kernel again.
func (p *prober) watchAllProbes(failed evaluation) {
	for _, k := range hostKinds {
		failed.gather(&group{kind: k}, p.inputs)
	}
}

// evaluate has the framework read a port of our own. A word on standard error
// counts as a failure, since every port would have printed it.
func (p *prober) evaluate(port string, answers []answer) (evaluation, error) {
	text := "PORTSDIR=" + maketext.Literal(p.tree) + "\n" + assignments(answers) + EmptyPort(port)
	// The framework includes ../Makefile.inc, so no directory under /tmp will do.
	log, err := p.bmake.Confined(p.environment, []byte(text)).Logged()
	if err == nil && log.Stderr != "" {
		err = fmt.Errorf("a probe complained: %.200s", strings.Join(realmake.Complaints(log.Stderr), "; "))
	}
	if err != nil {
		p.failed = true
	}
	return newEvaluation(log.Assignments), err
}

// EmptyPort returns a port's Makefile that has nothing but these settings.
func EmptyPort(settings string) string {
	return "PORTNAME=probe\nPORTVERSION=1\nCATEGORIES=misc\n" + settings + ".include <bsd.port.mk>\n"
}

// files returns the inputs in name order.
func (s *Set) files() []string { return slices.Sorted(maps.Keys(s.inputs)) }
