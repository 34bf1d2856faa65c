// Package inforce asks real make whether it gets a source's settings.
package inforce

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"buildflagsd/cache"
	"buildflagsd/internal/base/interrupt"
	"buildflagsd/internal/host/ports"
	"buildflagsd/internal/host/realmake"
	"buildflagsd/internal/host/source"
)

// A Report says what make reads, and whether that is the source.
type Report struct {
	InForce  bool   `json:"in_force"`
	Reason   string `json:"reason"`
	MakeConf string `json:"make_conf"`
	// These are empty unless make reads our buildflags.mk.
	Loader string `json:"loader,omitempty"`
	Source string `json:"source,omitempty"`
	Cache  string `json:"cache,omitempty"`
	// UserFile is the user's own file if there is one, and UserError its first fault.
	UserFile  string `json:"user_file,omitempty"`
	UserError string `json:"user_error,omitempty"`
	// LacksNotes is set for the buildflags.mk of a release that gave packages no note.
	LacksNotes bool `json:"-"`
}

// A reading is what one make did with make.conf.
type reading struct {
	ours        bool // It read our buildflags.mk.
	givesNotes  bool
	trustsCache bool // It took the cache for fresh.

	// The paths that it used.
	loader, source, cache, user, program string
}

// Ask changes no file. State is that of config's cache.
func Ask(config cache.Config, state cache.State, tree string) Report {
	report := Report{MakeConf: realmake.Conf(), UserFile: cache.UserSource()}
	r, where, err := readSomewhere(tree)
	if r.ours {
		report.Loader = r.loader
		report.Source = r.source
		report.Cache = r.cache
		report.UserFile = r.user
		report.LacksNotes = !r.givesNotes
	}
	report.checkUserFile()
	if err != nil {
		report.Reason = err.Error()
		return report
	}
	if obstacle := r.obstacle(config, state, report); obstacle != "" {
		report.Reason = obstacle
		return report
	}
	report.InForce = true
	report.Reason = report.MakeConf + " includes " + r.loader + where
	if r.cache != config.Path {
		report.Reason += ", but with the cache " + r.cache + "; run buildflagsd setup again"
	}
	return report
}

// checkUserFile clears UserFile if there is no such file, and sets UserError if it has a fault.
func (r *Report) checkUserFile() {
	info, err := os.Stat(r.UserFile)
	if err != nil || !info.Mode().IsRegular() {
		r.UserFile = ""
		return
	}
	snapshot := source.Take(r.UserFile)
	if snapshot.Err != nil {
		r.UserError = source.Summary(snapshot.Err)
	} else if err := source.Check(snapshot.Files); err != nil {
		r.UserError = source.Summary(err)
	}
}

// obstacle returns why make does not get the source's settings, or "".
func (r reading) obstacle(config cache.Config, state cache.State, report Report) string {
	if r.ours && r.cache != config.Path {
		// What counts is the state of the cache that make uses.
		config.Path = r.cache
		config.Outputs = nil
		state = cache.New(config).Status().State
	}
	_, programErr := exec.LookPath(r.program)
	switch {
	case !r.ours && r.loader != "":
		return fmt.Sprintf("%s includes %s, which is not ours; run buildflagsd setup", report.MakeConf, r.loader)
	case !r.ours:
		return report.MakeConf + " does not include buildflags.mk; run buildflagsd setup"
	case !source.SameFile(r.source, config.Source):
		return fmt.Sprintf(
			"make reads %q, not %s; remove any BUILDFLAGS_CONF from %s and the environment, and run buildflagsd setup again",
			r.source, config.Source, report.MakeConf)
	case state == cache.Broken:
		return "the source has errors, so make has at best the last good settings"
	case report.UserError != "":
		return "the user's file has errors, so make warns or stops"
	case state == cache.Stale && r.trustsCache:
		return "make takes the stale cache for fresh, by BUILDFLAGS_VERIFY or a lease; run buildflagsd -once"
	case state == cache.Stale && programErr != nil:
		return "the cache is stale, and make cannot run " + r.program + " to refresh it; run buildflagsd setup again"
	}
	return ""
}

// readSomewhere tries a port too, since make.conf may include the loader only for those.
func readSomewhere(tree string) (r reading, where string, err error) {
	empty, remove, err := interrupt.TempDir("", "buildflagsd-status")
	if err != nil {
		return r, "", err
	}
	defer remove()
	r, err = read(empty)
	if err != nil || r.ours {
		return r, "", err
	}
	if origin := ports.AnyPort(tree); origin != "" {
		if inPort, err := read(filepath.Join(tree, origin)); err == nil && inPort.ours {
			return inPort, " in the ports tree, though not everywhere", nil
		}
	}
	return r, "", nil
}

// askMake expands expressions as any make in dir would, but writes nothing.
func askMake(dir, text string, expressions ...string) ([]string, error) {
	bmake, err := realmake.Find()
	if err != nil {
		return nil, err
	}
	return bmake.AsInstalled(dir, []byte(text)).Expand(expressions...)
}

func read(dir string) (reading, error) {
	values, err := askMake(dir, "",
		"${.BFD.done}",
		"${.BFD.fresh}",
		"${BUILDFLAGS_CONF}",
		"${BUILDFLAGS_CACHE}",
		"${BUILDFLAGS_USER}",
		"${BUILDFLAGSD}",
		"${.MAKE.MAKEFILES}",
		"${.BFD.noteFile}")
	if err != nil {
		return reading{}, err
	}
	r := reading{
		ours:        values[0] != "",
		givesNotes:  values[7] != "",
		trustsCache: values[1] != "",
		source:      values[2],
		cache:       values[3],
		user:        values[4],
		program:     values[5],
	}
	files := strings.Fields(values[6])
	if i := slices.IndexFunc(files, func(file string) bool { return strings.HasSuffix(file, "/buildflags.mk") }); i >= 0 {
		r.loader = files[i]
	} else if r.ours {
		r.loader = "buildflags.mk"
	}
	return r, nil
}
