package plan

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/internal/advice/affected"
	"buildflagsd/internal/advice/installed"
	"buildflagsd/internal/base/parallel"
	"buildflagsd/internal/host/buildsettings"
	"buildflagsd/internal/host/pkg"
	"buildflagsd/internal/host/portmake"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/record"
	"buildflagsd/internal/host/source"
)

// A Gatherer gets the facts from pkg, make and the record. It changes no package. The caller must close it.
type Gatherer struct {
	Facts
	Present buildsettings.Settings
	Tree    portmake.Tree
	Pkg     pkg.Tool
	Meter   parallel.Progress
	// MayUpdate has pkg update its catalogues before they are first asked.
	MayUpdate bool

	stored map[string]buildsettings.Settings
	asker  *portmake.Asker
	// withDependencies has the catalogues asked for all that a package needs, at once.
	withDependencies bool
}

// Record returns the one beside the cache.
func (g *Gatherer) Record() record.File { return record.Beside(g.Tree.Cache, g.Tree.Dir) }

// Load asks pkg what is installed, and reads the record. It keeps the answers that do not depend on those.
func (g *Gatherer) Load() error {
	if err := g.Refresh(); err != nil {
		return err
	}
	known, err := g.Record().Read()
	if err != nil {
		return err
	}
	g.Memory, g.stored, g.BuiltWith = known.Memory, known.ByHash(), map[string]string{}
	for _, p := range g.Packages {
		g.BuiltWith[p.Name] = known.BuiltWith(p)
		if p.Repository != "" && !slices.Contains(g.Repositories, p.Repository) {
			g.Repositories = append(g.Repositories, p.Repository)
		}
	}
	return nil
}

// Refresh asks pkg again, for what has changed since.
func (g *Gatherer) Refresh() error {
	packages, err := g.Pkg.Refreshed(g.Packages)
	if err != nil {
		return err
	}
	g.Inventory = installed.InventoryOf(packages, g.Tree.Tree)
	g.OnDisk, g.FileNames = nil, nil
	return nil
}

// Forget has the next Refresh ask all about some packages, even if they seem to be the same installs.
func (g *Gatherer) Forget(names ...string) {
	g.Packages = slices.DeleteFunc(slices.Clone(g.Packages), func(p pkg.Package) bool { return slices.Contains(names, p.Name) })
}

// ForgetPort has make asked again about a port, in any flavor.
func (g *Gatherer) ForgetPort(origin string) {
	maps.DeleteFunc(g.Descriptions, func(other string, _ portmake.Description) bool {
		return ports.WithoutFlavor(other) == ports.WithoutFlavor(origin)
	})
}

// Close removes the temporary files.
func (g *Gatherer) Close() {
	if g.asker != nil {
		g.asker.Close()
		g.asker = nil
	}
}

// Plan decides with all the facts that it takes.
func (g *Gatherer) Plan() (plan Plan, err error) {
	g.withDependencies = true
	err = g.answerAll(func() (open Questions) {
		plan, open = Decide(g.Facts)
		return open
	})
	return plan, err
}

// Customs lists the custom packages with all the facts that it takes.
func (g *Gatherer) Customs() (customs []Custom, err error) {
	g.withDependencies = false
	err = g.answerAll(func() (open Questions) {
		customs, open = Customs(g.Facts)
		return open
	})
	g.Offers = nil // A plan needs their dependencies too.
	return customs, err
}

// MissingLibrary is that function with all the facts that it takes.
func (g *Gatherer) MissingLibrary(packages []pkg.Package) (soname string, err error) {
	err = g.answerAll(func() (open Questions) {
		soname, open = MissingLibrary(g.Facts, packages)
		return open
	})
	return soname, err
}

func (g *Gatherer) answerAll(decide func() Questions) error {
	for open := decide(); open.Count > 0; open = decide() {
		for pattern := range open.OnDisk {
			put(&g.OnDisk, pattern, isOnDisk(pattern))
		}
		err := errors.Join(
			g.describeAll(keys(open.Descriptions)),
			g.compareAll(open.Changes),
			g.askCatalogues(keys(open.Offers)),
			g.listLibraries(keys(open.FileNames)),
			g.compareVersions(open))
		if err != nil {
			return err
		}
	}
	return nil
}

func keys(set map[string]bool) []string { return slices.Sorted(maps.Keys(set)) }

func put[Question comparable, Answer any](answers *map[Question]Answer, q Question, a Answer) {
	if *answers == nil {
		*answers = map[Question]Answer{}
	}
	(*answers)[q] = a
}

// Asker returns one for today's settings, which is ready for that many makes.
func (g *Gatherer) Asker(makes int) (*portmake.Asker, error) {
	config, err := g.Present.Nodes()
	if err != nil {
		return nil, err
	}
	if ready := g.Tree.Expecting(makes, config); g.asker == nil || ready.HasOwnPresets() != g.Tree.HasOwnPresets() {
		g.Close()
		g.Tree = ready
		g.asker, err = g.Tree.Under(config, "")
	}
	return g.asker, err
}

func (g *Gatherer) describeAll(origins []string) error {
	if len(origins) == 0 {
		return nil
	}
	asker, err := g.Asker(len(origins))
	if err != nil {
		return err
	}
	descriptions := parallel.Map(origins, g.Meter, func(origin string) portmake.Description {
		if !g.Tree.IsPort(origin) {
			return portmake.Description{Origin: origin, Err: fmt.Errorf("there is no %s in %s", origin, g.Tree.Dir)}
		}
		return asker.Port(origin).Describe()
	})
	for i, description := range descriptions {
		put(&g.Descriptions, origins[i], description)
		put(&g.Descriptions, description.Origin, description)
	}
	return nil
}

func (g *Gatherer) compareAll(open map[installed.Comparison]bool) error {
	var comparisons []installed.Comparison
	for c := range open {
		put(&g.Changes, c, affected.Change{})
		if g.Tree.IsPort(c.Origin) { // A catalogue may have a package that the tree lacks. No setting changes that.
			comparisons = append(comparisons, c)
		}
	}
	slices.SortFunc(comparisons, func(a, b installed.Comparison) int { return strings.Compare(a.Origin, b.Origin) })
	changes, err := installed.Compare(comparisons, g.stored, affected.Query{New: g.Present, Tree: g.Tree, Progress: g.Meter})
	maps.Copy(g.Changes, changes)
	return err
}

// ErrNoCatalogue says that pkg could not tell what its repositories have.
var ErrNoCatalogue = errors.New("pkg cannot tell what your repositories have")

func (g *Gatherer) askCatalogues(names []string) (err error) {
	for _, name := range names {
		put(&g.Offers, name, nil)
	}
	if len(names) == 0 || len(g.Repositories) == 0 {
		return nil
	}
	if g.MayUpdate {
		g.MayUpdate = false
		err = g.Pkg.Update()
	}
	if err == nil && g.withDependencies {
		packages := pkg.SetOf(g.Packages)
		names, err = g.Pkg.OfferedClosure(names, func(name string) bool {
			_, isAsked := g.Offers[name]
			return isAsked || packages[name].Name != ""
		})
	}
	var offers []pkg.Package
	if err == nil {
		offers, err = g.Pkg.Offered(names)
	}
	for _, name := range names {
		g.Offers[name] = nil
	}
	for _, offer := range offers {
		g.Offers[offer.Name] = append(g.Offers[offer.Name], offer)
	}
	if err != nil && g.Pkg.HasRepositories() {
		return fmt.Errorf("%w; mend that and run pkg update, or have rebuild -compile do without them: %v", ErrNoCatalogue, err)
	}
	return nil
}

func isOnDisk(pattern string) bool {
	if filepath.IsAbs(pattern) {
		return source.StatOf(pattern).Exists()
	} else if !strings.Contains(pattern, ".so") {
		_, err := exec.LookPath(pattern)
		return err == nil
	}
	for _, dir := range libraryDirs() {
		if source.StatOf(filepath.Join(dir, pattern)).Exists() {
			return true
		}
	}
	return false
}

// libraryDirs leaves out pkg's backups, which are there only until their users have been rebuilt.
func libraryDirs() []string {
	dirs, _ := filepath.Glob("/usr/lib/*-linux-*")
	dirs = append(dirs, "/lib", "/usr/lib", pkg.LocalBase()+"/lib")
	lists, _ := filepath.Glob(pkg.LocalBase() + "/libdata/ldconfig/*")
	for _, list := range lists {
		text, _ := os.ReadFile(list)
		dirs = append(dirs, strings.Fields(string(text))...)
	}
	return slices.DeleteFunc(dirs, func(dir string) bool { return strings.HasSuffix(dir, "/compat/pkg") })
}

func (g *Gatherer) listLibraries(names []string) error {
	files, err := g.Pkg.Files(names...)
	for _, name := range names {
		var libraries []string
		for _, path := range files[name] {
			if strings.Contains(filepath.Base(path), ".so") {
				libraries = append(libraries, filepath.Base(path))
			}
		}
		put(&g.FileNames, name, libraries)
	}
	return err
}

func (g *Gatherer) compareVersions(open Questions) error {
	for q := range open.Older {
		isOlder, err := g.Pkg.IsOlder(q.A, q.B)
		if err != nil {
			return err
		}
		put(&g.Older, q, isOlder)
	}
	return nil
}
