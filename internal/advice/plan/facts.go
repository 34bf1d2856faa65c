package plan

import (
	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/record"
)

// A Request is what the user has asked for.
type Request struct {
	// Origins limits the work to those ports and what they force, unless it is nil.
	Origins []string
	// Force compiles those ports whatever their state.
	Force bool
	// NoFetch compiles what would be fetched.
	NoFetch bool
	// Newer also takes each custom package that is older than the tree's version.
	Newer bool
}

// Progress is what a run has learnt so far. It is empty before the first step.
type Progress struct {
	// Done has the origins that it has installed, and Failed those that it has given up.
	Done, Failed map[string]bool
	// Followers has, by their installed origins, the ports that must follow a package which it has replaced.
	Followers map[string][]Following
	// Unfit has the ID of each build that has turned out not to fit.
	Unfit map[string]bool
}

// NewProgress returns that of a run which has not begun.
func NewProgress() Progress {
	return Progress{Done: map[string]bool{}, Failed: map[string]bool{}, Followers: map[string][]Following{}, Unfit: map[string]bool{}}
}

// Following says why a port must be built against another package, the leader.
type Following struct{ Leader, Reason string }

// Facts are all that a decision rests on.
type Facts struct {
	Request
	Progress
	installed.Inventory
	record.Memory
	// BuiltWith has the hash of the old settings of each installed package that had any.
	BuiltWith map[string]string
	// Kept are the builds in our repository, the latest first.
	Kept []Build
	// Stranded has, by name, the packages that an earlier release has left on an old library.
	Stranded map[string][]Following
	Answers
}

// Answers are the facts that cost a process, and so are gathered only where they are needed.
type Answers struct {
	Descriptions map[string]portmake.Description // By origin.
	Changes      map[installed.Comparison]affected.Change
	// Offers has what the catalogues have under a name.
	Offers map[string][]pkg.Package
	// OnDisk tells whether the framework would find a dependency's file, program or library.
	OnDisk map[string]bool
	// FileNames has the last part of the path of each library in an installed package.
	FileNames map[string][]string
	Older     map[Versions]bool
}

// Versions asks whether A is older than B.
type Versions struct{ A, B string }

// Questions are the keys that the tables of Answers lack.
type Questions struct {
	Descriptions, Offers, OnDisk, FileNames map[string]bool
	Changes                                 map[installed.Comparison]bool
	Older                                   map[Versions]bool
	// Count goes up with each look for an answer that is not there. While it is not zero, the plan is only a draft.
	Count int
}

// answer returns the zero value for a question that is still open, and notes it.
func answer[Question comparable, Answer any](answers map[Question]Answer, q Question, open *map[Question]bool, count *int) Answer {
	a, isKnown := answers[q]
	if !isKnown {
		if *open == nil {
			*open = map[Question]bool{}
		}
		(*open)[q] = true
		*count++
	}
	return a
}

func (d *decider) describe(origin string) (port portmake.Description, isKnown bool) {
	port = answer(d.Descriptions, origin, &d.open.Descriptions, &d.open.Count)
	return port, port.Origin != ""
}

func (d *decider) compare(c installed.Comparison) affected.Change {
	return answer(d.Changes, c, &d.open.Changes, &d.open.Count)
}

func (d *decider) offers(name string) []pkg.Package {
	return answer(d.Offers, name, &d.open.Offers, &d.open.Count)
}

// isOnDisk hopes for the best until it is told, so that a draft asks nothing about a port that may not be needed.
func (d *decider) isOnDisk(pattern string) bool {
	before := d.open.Count
	return answer(d.OnDisk, pattern, &d.open.OnDisk, &d.open.Count) || d.open.Count > before
}

func (d *decider) fileNames(name string) []string {
	return answer(d.FileNames, name, &d.open.FileNames, &d.open.Count)
}

func (d *decider) isOlder(a, b string) bool {
	return a != b && answer(d.Older, Versions{a, b}, &d.open.Older, &d.open.Count)
}

// admits hopes for the best too.
func (d *decider) admits(bound pkg.Bound, version string) bool {
	before := d.open.Count
	return bound.Admits(version, d.isOlder) || d.open.Count > before
}
